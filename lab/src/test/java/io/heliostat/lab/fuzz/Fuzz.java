package io.heliostat.lab.fuzz;

import com.code_intelligence.jazzer.api.BugDetectors;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;

/** Jazzer's way in. Its arguments, like those of {@link #main}, start with a target's name. */
public final class Fuzz {
  private static final Set<String> LOOPBACK = Set.of("localhost", "127.0.0.1");
  private static Target target;

  private Fuzz() {}

  /** Writes the target's seeds into a folder. */
  public static void main(String[] arguments) throws IOException {
    try (Target named = Target.named(arguments[0])) {
      List<byte[]> seeds = named.seeds();
      for (int i = 0; i < seeds.size(); i++) {
        Files.write(Path.of(arguments[1], "seed-" + i), seeds.get(i));
      }
    }
    System.exit(0);
  }

  public static void fuzzerTearDown() throws IOException {
    target.close();
  }

  public static void fuzzerInitialize(String[] arguments) throws IOException {
    // A target may peer with its own node. Jazzer takes any later connection for a finding.
    try (var unused =
        BugDetectors.allowNetworkConnections((host, port) -> LOOPBACK.contains(host))) {
      target = Target.named(arguments[0]);
    }
    // Instrumenting classes on their first use would count against an input's time.
    for (byte[] seed : target.seeds()) {
      fuzzerTestOneInput(seed);
    }
  }

  public static void fuzzerTestOneInput(byte[] input) throws IOException {
    var unused = target.read(input);
  }
}
