package io.heliostat.store;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.google.common.io.MoreFiles;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.Optional;
import java.util.zip.CRC32C;
import org.iq80.leveldb.impl.Filename;
import org.iq80.leveldb.impl.LogConstants;
import org.iq80.leveldb.impl.LogMonitors;
import org.iq80.leveldb.impl.LogReader;
import org.iq80.leveldb.impl.VersionEdit;
import org.iq80.leveldb.util.PureJavaCrc32C;
import org.iq80.leveldb.util.Slice;

/**
 * Looks at a closed LevelDB for the damage that opening it would pass over without a word, and then
 * delete. Its paranoid mode is no help: that gives up the whole database for one bad record.
 */
final class Inspection {
  private static final int BLOCK = LogConstants.BLOCK_SIZE;
  private static final int HEADER = LogConstants.HEADER_SIZE;

  private Inspection() {}

  static Optional<String> findDamage(Path folder) throws IOException {
    long current = currentLog(folder);
    if (current > 0 && !Files.exists(folder.resolve(Filename.logFileName(current)))) {
      return Optional.of(Filename.logFileName(current) + " is missing");
    }
    for (Path file : MoreFiles.listFiles(folder)) {
      int at = file.toString().endsWith(".log") ? damageIn(Files.readAllBytes(file)) : -1;
      if (at >= 0) {
        return Optional.of(file.getFileName() + " has a bad record at byte " + at);
      }
    }
    return Optional.empty();
  }

  /** The oldest log that the manifest needs; 0 if it cannot be read, which LevelDB will report. */
  private static long currentLog(Path folder) {
    try (FileChannel manifest =
        FileChannel.open(
            folder.resolve(Files.readString(folder.resolve("CURRENT"), ISO_8859_1).strip()))) {
      LogReader edits = new LogReader(manifest, LogMonitors.throwExceptionMonitor(), true, 0);
      long number = 0;
      for (Slice edit; (edit = edits.readRecord()) != null; ) {
        number = Objects.requireNonNullElse(new VersionEdit(edit).getLogNumber(), number);
      }
      return number;
    } catch (IOException | RuntimeException unreadable) {
      return 0;
    }
  }

  /** Where the first bad record starts, or -1. One with no good record after it is a torn write. */
  private static int damageIn(byte[] log) {
    ByteBuffer bytes = ByteBuffer.wrap(log).order(ByteOrder.LITTLE_ENDIAN);
    int bad = 0;
    for (int size; (size = recordSize(bytes, bad)) > 0; ) {
      bad += size;
      int left = BLOCK - bad % BLOCK;
      bad += left < HEADER ? left : 0;
    }
    for (int at = bad + 1; at < log.length; at++) {
      if (recordSize(bytes, at) > 0) {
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
