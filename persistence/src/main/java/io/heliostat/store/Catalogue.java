package io.heliostat.store;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.iq80.leveldb.impl.FileChannelLogWriter;
import org.iq80.leveldb.impl.FileMetaData;
import org.iq80.leveldb.impl.Filename;
import org.iq80.leveldb.impl.LogMonitors;
import org.iq80.leveldb.impl.LogReader;
import org.iq80.leveldb.impl.LogWriter;
import org.iq80.leveldb.impl.VersionEdit;
import org.iq80.leveldb.util.Slice;
import org.jspecify.annotations.Nullable;

/** What LevelDB's MANIFEST file says of the files that make up a database. */
final class Catalogue {
  /** By this much the Java library overstates the size of a table that a compaction has made. */
  private static final int JAVA_EXCESS = 4;

  private record Table(int level, FileMetaData data) {}

  private final Path file;
  private final Map<Path, Table> tables = new TreeMap<>();
  private final VersionEdit counters = new VersionEdit();

  private boolean torn;

  private Catalogue(Path file) {
    this.file = file;
  }

  /** Empty if it cannot be read, which LevelDB will report. */
  static Optional<Catalogue> read(Path folder) {
    try {
      String name = Files.readString(folder.resolve("CURRENT"), ISO_8859_1).strip();
      Catalogue catalogue = new Catalogue(folder.resolve(name));
      try (FileChannel channel = FileChannel.open(catalogue.file)) {
        LogReader edits = new LogReader(channel, LogMonitors.throwExceptionMonitor(), true, 0);
        for (Slice edit; (edit = catalogue.next(edits)) != null; ) {
          catalogue.apply(new VersionEdit(edit.copySlice()));
        }
      }
      return Optional.of(catalogue).filter(read -> read.counters.getNextFileNumber() != null);
    } catch (IOException | RuntimeException unreadable) {
      return Optional.empty();
    }
  }

  private @Nullable Slice next(LogReader edits) throws IOException {
    try {
      return edits.readRecord();
    } catch (RuntimeException bad) {
      if (Inspection.damageIn(Files.readAllBytes(file), false) >= 0) {
        throw bad;
      }
      torn = true;
      return null;
    }
  }

  /** Whether its last write was cut short. Neither library opens it before an {@link #update}. */
  boolean isTorn() {
    return torn;
  }

  private void apply(VersionEdit edit) {
    edit.getDeletedFiles().values().forEach(number -> tables.remove(table(number)));
    edit.getNewFiles()
        .forEach((level, data) -> tables.put(table(data.getNumber()), new Table(level, data)));
    Optional.ofNullable(edit.getComparatorName()).ifPresent(counters::setComparatorName);
    Optional.ofNullable(edit.getLogNumber()).ifPresent(counters::setLogNumber);
    Optional.ofNullable(edit.getPreviousLogNumber()).ifPresent(counters::setPreviousLogNumber);
    Optional.ofNullable(edit.getNextFileNumber()).ifPresent(counters::setNextFileNumber);
    Optional.ofNullable(edit.getLastSequenceNumber()).ifPresent(counters::setLastSequenceNumber);
  }

  private Path table(long number) {
    return file.resolveSibling(Filename.tableFileName(number));
  }

  /** The oldest log that is still needed. */
  Optional<Path> log() {
    return Optional.ofNullable(counters.getLogNumber())
        .filter(number -> number > 0)
        .map(number -> file.resolveSibling(Filename.logFileName(number)));
  }

  Set<Path> tables() {
    return tables.keySet();
  }

  boolean hasItsSize(Path table) {
    return excess(table) == 0 || excess(table) == JAVA_EXCESS;
  }

  private long excess(Path table) {
    Table listed = tables.get(table);
    return listed == null ? 0 : listed.data.getFileSize() - table.toFile().length();
  }

  /** The native library looks for the end of a table where the catalogue says that it is. */
  void correctJavaSizes() throws IOException {
    List<Path> wrong = tables().stream().filter(table -> excess(table) == JAVA_EXCESS).toList();
    if (!wrong.isEmpty()) {
      update(wrong);
    }
  }

  /** Takes these tables as they now are, or are gone. The database must be closed. */
  void update(Collection<Path> changed) throws IOException {
    VersionEdit whole = new VersionEdit(counters.encode());
    tables.forEach(
        (path, table) -> {
          FileMetaData data = table.data;
          long size = changed.contains(path) ? path.toFile().length() : data.getFileSize();
          if (size > 0) {
            whole.addFile(
                table.level, data.getNumber(), size, data.getSmallest(), data.getLargest());
          }
        });
    Path draft = file.resolveSibling("catalogue.new");
    LogWriter writer = new FileChannelLogWriter(draft.toFile(), 0);
    try {
      writer.addRecord(whole.encode(), false);
    } finally {
      writer.close();
    }
    Durably.move(draft, file);
  }
}
