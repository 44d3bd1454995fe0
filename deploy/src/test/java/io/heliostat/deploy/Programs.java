package io.heliostat.deploy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.testing.Needs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Programs from outside. A test skips without the one it needs. */
final class Programs {
  private Programs() {}

  static String path(String name) {
    Optional<Path> found =
        Pattern.compile(":")
            .splitAsStream(System.getenv("PATH") + ":/usr/sbin:/usr/lib/frr")
            .map(folder -> Path.of(folder).resolve(name))
            .filter(Files::isExecutable)
            .findFirst();
    Needs.that(found.isPresent(), name);
    return found.orElseThrow().toString();
  }

  /** What it printed, having succeeded. */
  static String run(String name, Object... arguments) throws IOException, InterruptedException {
    List<String> command = new ArrayList<>(List.of(path(name)));
    Stream.of(arguments).map(Object::toString).forEach(command::add);
    Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
    String said = new String(process.getInputStream().readAllBytes(), UTF_8);
    assertThat(process.waitFor()).as("%s: %s", command, said).isZero();
    return said;
  }
}
