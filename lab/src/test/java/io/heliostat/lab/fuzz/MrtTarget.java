package io.heliostat.lab.fuzz;

import io.heliostat.feed.SilentPlayback;
import io.heliostat.mrt.MrtException;
import io.heliostat.mrt.MrtReader;
import io.heliostat.testing.Needs;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;

/** An MRT file, read and turned into the messages of a feed. */
final class MrtTarget implements Target {
  private static final int SEED_BYTES = 3000;

  private Path file;

  @Override
  public List<byte[]> seeds() throws IOException {
    List<byte[]> seeds = new ArrayList<>();
    try (Stream<Path> files = Files.list(Needs.corpus("mrt"))) {
      for (Path each : files.sorted().toList()) {
        try (InputStream in = Files.newInputStream(each)) {
          seeds.add(in.readNBytes(SEED_BYTES));
        }
        if (each.toString().endsWith(".gz")) {
          try (InputStream in = new GZIPInputStream(Files.newInputStream(each))) {
            seeds.add(in.readNBytes(SEED_BYTES));
          }
        }
      }
    }
    return seeds;
  }

  @Override
  public boolean read(byte[] input) throws IOException {
    if (file == null) {
      file = Files.createTempFile("heliostat-fuzz-", ".mrt");
      file.toFile().deleteOnExit();
    }
    try (MrtReader reader = MrtReader.open(Files.write(file, input))) {
      return SilentPlayback.play(reader, input.length % 2 == 0) > 0;
    } catch (MrtException refused) {
      return false;
    }
  }
}
