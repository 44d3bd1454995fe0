package io.heliostat.store;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.io.File;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Consumer;
import java.util.function.Function;
import org.iq80.leveldb.DB;
import org.iq80.leveldb.DBIterator;
import org.iq80.leveldb.ReadOptions;
import org.iq80.leveldb.WriteBatch;
import org.iq80.leveldb.WriteOptions;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One LevelDB, for any number of threads. LevelDB's write errors are sticky, so the write after a
 * failed one opens it afresh. Every failure is a {@link StoreException}.
 */
final class Database implements AutoCloseable {
  /**
   * The native library writes through memory mappings, where a full disk kills the process with a
   * bus error. So writes stop while there is still room for the largest compaction.
   */
  static final long RESERVE_BYTES = 64 << 20;

  /** Enough to turn the logs into tables, which opening does, or to note some deletions. */
  private static final long MINIMUM_BYTES = 16 << 20;

  private static final long RECORD_BYTES = 8 << 20;

  private static final Logger LOG = LoggerFactory.getLogger(Database.class);

  interface Opener {
    DB open(Path folder, int writeBufferBytes) throws IOException;
  }

  /** Sets a key or, without a value, deletes it. */
  record Change(byte[] key, byte @Nullable [] value) {}

  interface Visitor {
    /** Returns whether to go on. */
    boolean visit(byte[] key, byte[] value);
  }

  private interface Access<T> {
    T apply(DB db) throws IOException;
  }

  private final Path folder;
  private final File disk;
  private final int writeBufferBytes;
  private final Opener opener;
  private final Consumer<String> onDamage;

  /** Held for writing to close: a native handle used after that would crash the process. */
  private final ReadWriteLock handle = new ReentrantReadWriteLock();

  private @Nullable DB db;
  private boolean closed;
  private volatile boolean broken = true;

  Database(Path folder, int writeBufferBytes, Opener opener) {
    this(folder, writeBufferBytes, opener, reason -> {});
  }

  private Database(Path folder, int writeBufferBytes, Opener opener, Consumer<String> onDamage) {
    this.onDamage = onDamage;
    this.folder = folder;
    this.disk = folder.toFile();
    this.writeBufferBytes = writeBufferBytes;
    this.opener = opener;
    reopen();
  }

  /** Opens a database. One that is too damaged for that is set aside for an empty one. */
  static Database salvage(Path folder, int writeBufferBytes, Opener opener, Quarantine quarantine) {
    Consumer<String> onDamage = reason -> quarantine.copy(folder, reason);
    try {
      return new Database(folder, writeBufferBytes, opener, onDamage);
    } catch (StoreException e) {
      quarantine.takeIfDamaged(folder, e);
      return new Database(folder, writeBufferBytes, opener, onDamage);
    }
  }

  /** Has the files kept as they are, with an alarm. */
  void reportDamage(String what) {
    onDamage.accept(what);
  }

  void write(List<Change> changes, boolean fsync) {
    boolean grows = changes.stream().anyMatch(change -> change.value() != null);
    requireSpace(grows ? RESERVE_BYTES : MINIMUM_BYTES);
    if (broken) {
      reopen();
    }
    try {
      access(db -> apply(db, changes, fsync));
    } catch (StoreException e) {
      broken = true;
      throw e;
    }
  }

  private static boolean apply(DB db, List<Change> changes, boolean fsync) throws IOException {
    try (WriteBatch batch = db.createWriteBatch()) {
      for (Change change : changes) {
        if (change.value() == null) {
          batch.delete(change.key());
        } else {
          batch.put(change.key(), change.value());
        }
      }
      db.write(batch, new WriteOptions().sync(fsync));
    }
    return true;
  }

  byte @Nullable [] get(byte[] key) {
    return read(options -> db -> Optional.ofNullable(db.get(key, options))).orElse(null);
  }

  /** Visits in order the keys that start with {@code prefix}, from {@code from} on. */
  void scan(byte[] prefix, byte[] from, Visitor visitor) {
    byte[][] visited = new byte[1][];
    read(
        options ->
            db -> {
              try (DBIterator entries = db.iterator(options)) {
                byte[] last = visited[0];
                entries.seek(last == null ? from : Arrays.copyOf(last, last.length + 1));
                while (entries.hasNext()) {
                  Map.Entry<byte[], byte[]> entry = entries.next();
                  byte[] key = entry.getKey();
                  if (!startsWith(key, prefix)) {
                    break;
                  }
                  if (!Keys.isWellFormed(key)) {
                    reportDamage("a key is garbled");
                    continue;
                  }
                  if (!visitor.visit(key, entry.getValue())) {
                    break;
                  }
                  visited[0] = key;
                }
              }
              return true;
            });
  }

  /** Each value has a checksum of its own, so a bad block need not cost all that comes after it. */
  @CanIgnoreReturnValue
  private <T> T read(Function<ReadOptions, Access<T>> reading) {
    try {
      return access(reading.apply(new ReadOptions().fillCache(false).verifyChecksums(true)));
    } catch (StoreException e) {
      if (!String.valueOf(e.getMessage()).startsWith("Corruption:")) {
        throw e;
      }
      reportDamage("a table file: " + e.getMessage());
      return access(reading.apply(new ReadOptions().fillCache(false).verifyChecksums(false)));
    }
  }

  /** The first key that starts with {@code prefix} and is not before {@code from}. */
  byte @Nullable [] firstKey(byte[] prefix, byte[] from) {
    byte[][] found = new byte[1][];
    scan(
        prefix,
        from,
        (key, value) -> {
          found[0] = key;
          return false;
        });
    return found[0];
  }

  void compact(byte[] from, byte[] to) {
    requireSpace(MINIMUM_BYTES);
    access(
        db -> {
          Library.compact(db, from, to);
          return true;
        });
  }

  /** LevelDB's own records grow for as long as it is open, so the next write opens it afresh. */
  void renewIfBloated() {
    File[] records =
        disk.listFiles((parent, name) -> name.equals("LOG") || name.startsWith("MANIFEST-"));
    if (records != null && Arrays.stream(records).mapToLong(File::length).sum() > RECORD_BYTES) {
      broken = true;
    }
  }

  long sizeBytes() {
    File[] files = disk.listFiles();
    return files == null ? 0 : Arrays.stream(files).mapToLong(File::length).sum();
  }

  private static boolean startsWith(byte[] key, byte[] prefix) {
    return key.length >= prefix.length
        && Arrays.equals(key, 0, prefix.length, prefix, 0, prefix.length);
  }

  private void requireSpace(long neededBytes) {
    long free = disk.getUsableSpace();
    if (free < neededBytes) {
      throw new StoreException(
          disk.isDirectory()
              ? "the disk is full (less than %d MiB free)".formatted(neededBytes >> 20)
              : folder + " is gone or cannot be reached");
    }
  }

  private <T> T access(Access<T> access) {
    handle.readLock().lock();
    try {
      if (db == null) {
        throw new StoreException(folder + " is not open");
      }
      return access.apply(db);
    } catch (IOException | RuntimeException e) {
      throw new StoreException(StoreException.reason(e), e);
    } finally {
      handle.readLock().unlock();
    }
  }

  private void reopen() {
    handle.writeLock().lock();
    try {
      if (broken && !closed) {
        release();
        Files.createDirectories(folder);
        requireSpace(MINIMUM_BYTES);
        // The Java library keeps its lock after a failed open. The folder's own lock stands guard.
        Files.deleteIfExists(folder.resolve("LOCK"));
        requireCurrent();
        Inspection.findDamage(folder).ifPresent(onDamage);
        db = opener.open(folder, writeBufferBytes);
        broken = false;
      }
    } catch (AccessDeniedException e) {
      throw new StoreException("no permission for " + e.getFile(), e);
    } catch (IOException | RuntimeException e) {
      throw new StoreException(StoreException.reason(e), e);
    } finally {
      handle.writeLock().unlock();
    }
  }

  /** Without that file LevelDB would start a new database, and delete the old one's tables. */
  private void requireCurrent() {
    String[] tables = disk.list((parent, name) -> name.endsWith(".sst"));
    if (tables != null && tables.length > 0 && !Files.exists(folder.resolve("CURRENT"))) {
      throw new StoreException("its CURRENT file is missing");
    }
  }

  private void release() {
    try {
      if (db != null) {
        db.close();
      }
    } catch (IOException | RuntimeException e) {
      LOG.warn("Closing {} failed: {}", folder, StoreException.reason(e));
    } finally {
      db = null;
    }
  }

  @Override
  public void close() {
    handle.writeLock().lock();
    try {
      closed = true;
      release();
    } finally {
      handle.writeLock().unlock();
    }
  }
}
