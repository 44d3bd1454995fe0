package io.heliostat.store;

import com.google.common.io.MoreFiles;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.zip.CRC32C;
import org.iq80.leveldb.impl.LogConstants;
import org.iq80.leveldb.util.PureJavaCrc32C;

/**
 * Looks at a closed LevelDB for the damage that opening it would pass over without a word, and then
 * delete.
 */
final class Inspection {
  private static final int BLOCK = LogConstants.BLOCK_SIZE;
  private static final int HEADER = LogConstants.HEADER_SIZE;

  /** An empty file that says that the last write was whole. */
  static final String CLOSED = "CLOSED";

  record Finding(String what, List<Path> files) {}

  private Inspection() {}

  static List<Path> logs(Path folder) throws IOException {
    return MoreFiles.listFiles(folder).stream()
        .filter(file -> file.toString().endsWith(".log"))
        .toList();
  }

  /** For a database that has just been closed in good order. */
  static void markClosed(Path folder) throws IOException {
    for (Path log : logs(folder)) {
      Durably.sync(log);
    }
    Files.createFile(folder.resolve(CLOSED));
  }

  static Optional<Finding> findDamage(Path folder) throws IOException {
    boolean closed = Files.exists(folder.resolve(CLOSED));
    Optional<Catalogue> catalogue = Catalogue.read(folder);
    Optional<Path> missing = catalogue.flatMap(Catalogue::log).filter(Files::notExists);
    if (missing.isPresent() || (closed && catalogue.filter(Catalogue::isTorn).isPresent())) {
      String what =
          missing
              .map(log -> log.getFileName() + " is missing")
              .orElse("its MANIFEST has a bad end");
      return Optional.of(new Finding(what, MoreFiles.listFiles(folder)));
    }
    for (Path log : logs(folder)) {
      int at = damageIn(Files.readAllBytes(log), closed);
      if (at >= 0) {
        return Optional.of(
            new Finding(log.getFileName() + " has a bad record at byte " + at, logs(folder)));
      }
    }
    return Optional.empty();
  }

  /** Where the first bad record starts, or -1. After a crash, a bad end is a torn write. */
  static int damageIn(byte[] log, boolean closed) {
    ByteBuffer bytes = ByteBuffer.wrap(log).order(ByteOrder.LITTLE_ENDIAN);
    int bad = 0;
    for (int size; (size = recordSize(bytes, bad)) > 0; ) {
      bad += size;
      int left = BLOCK - bad % BLOCK;
      bad += left < HEADER ? left : 0;
    }
    for (int at = bad; at < log.length; at++) {
      if (closed || recordSize(bytes, at) > 0) {
        return bad;
      }
    }
    return -1;
  }

  /**
   * A record is a checksum (4), a length (2), a type (1) and data, within one block. 0 for none.
   */
  private static int recordSize(ByteBuffer log, int at) {
    int room = Math.min(log.limit() - at, BLOCK - at % BLOCK) - HEADER;
    if (room < 0) {
      return 0;
    }
    int length = Short.toUnsignedInt(log.getShort(at + 4));
    int type = log.get(at + 6);
    if (length > room || type < 1 || type > 4) {
      return 0;
    }
    CRC32C sum = new CRC32C();
    sum.update(log.slice(at + 6, 1 + length));
    return PureJavaCrc32C.mask((int) sum.getValue()) == log.getInt(at) ? HEADER + length : 0;
  }
}
