package io.heliostat.testing;

import static org.junit.jupiter.api.Assertions.fail;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.netty.channel.epoll.Epoll;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** What a test needs from outside. Without it the test skips, or fails where nothing may skip. */
public final class Needs {
  private Needs() {}

  public static void that(boolean present, String what) {
    if (!present && Boolean.getBoolean("heliostat.noSkip")) {
      fail("needs " + what);
    }
    assumeTrue(present, "needs " + what);
  }

  public static Path projectRoot() {
    return Path.of(System.getProperty("heliostat.root", "..")).toAbsolutePath().normalize();
  }

  /** A file of the corpus of real BGP data, such as {@code mrt/bview.20020722.2337.gz}. */
  public static Path corpus(String name) {
    String folder = System.getenv("HELIOSTAT_CORPUS");
    Path root = folder != null ? Path.of(folder) : projectRoot().resolveSibling("shared/corpus");
    Path file = root.resolve(name);
    that(Files.exists(file), "the corpus file " + name + " (set HELIOSTAT_CORPUS)");
    return file;
  }

  /** A number of TCP-MD5 keys that one socket cannot hold. */
  public static int tooManyMd5Keys() throws IOException {
    that(Epoll.isAvailable(), "Linux");
    Path limit = Path.of("/proc/sys/net/core/optmem_max");
    int count = Integer.parseInt(Files.readAllLines(limit).get(0)) / 100;
    that(count < 20_000, "a net.core.optmem_max below 2 MB");
    return count;
  }
}
