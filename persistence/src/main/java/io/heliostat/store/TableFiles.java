package io.heliostat.store;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.TRUNCATE_EXISTING;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.zip.CRC32C;
import org.iq80.leveldb.impl.InternalKeyComparator;
import org.iq80.leveldb.impl.InternalUserComparator;
import org.iq80.leveldb.table.Block;
import org.iq80.leveldb.table.BlockHandle;
import org.iq80.leveldb.table.BytewiseComparator;
import org.iq80.leveldb.table.Footer;
import org.iq80.leveldb.table.TableBuilder;
import org.iq80.leveldb.table.UserComparator;
import org.iq80.leveldb.util.PureJavaCrc32C;
import org.iq80.leveldb.util.Slice;
import org.iq80.leveldb.util.Slices;
import org.jspecify.annotations.Nullable;

/**
 * Finds LevelDB's damaged tables, and writes them anew without their bad blocks. Left as it is, one
 * such block fails every compaction, and in the end every write.
 */
final class TableFiles {
  private static final UserComparator ORDER =
      new InternalUserComparator(new InternalKeyComparator(new BytewiseComparator()));

  private TableFiles() {}

  /** While the database is open, it may list one that a compaction has just deleted. */
  static List<Path> damaged(Path folder, Predicate<Path> among) throws IOException {
    List<Path> damaged = new ArrayList<>();
    Catalogue catalogue = Catalogue.read(folder).orElse(null);
    if (catalogue != null) {
      for (Path table : catalogue.tables()) {
        if (among.test(table) && !(read(table, block -> {}) && catalogue.hasItsSize(table))) {
          damaged.add(table);
        }
      }
    }
    return damaged;
  }

  /** The database must be closed. A crash on the way leaves the tables to be found again. */
  static void mend(Path folder, List<Path> tables) throws IOException {
    Catalogue catalogue = Catalogue.read(folder).orElseThrow();
    for (Path table : tables) {
      List<Map.Entry<Slice, Slice>> entries = new ArrayList<>();
      var unused = read(table, block -> block.forEach(entries::add));
      if (entries.isEmpty()) {
        Files.deleteIfExists(table);
      } else {
        write(table, entries);
      }
    }
    catalogue.update(tables);
  }

  private static void write(Path table, List<Map.Entry<Slice, Slice>> entries) throws IOException {
    Path draft = table.resolveSibling("table.new");
    try (FileChannel channel = FileChannel.open(draft, CREATE, TRUNCATE_EXISTING, WRITE)) {
      TableBuilder builder = new TableBuilder(Library.tableOptions(), channel, ORDER);
      for (Map.Entry<Slice, Slice> entry : entries) {
        builder.add(entry.getKey(), entry.getValue());
      }
      builder.finish();
    }
    Durably.move(draft, table);
  }

  /** Gives the good blocks, and returns whether all were. Without its index a table has none. */
  private static boolean read(Path table, Consumer<Block> good) throws IOException {
    try (RandomAccessFile file = new RandomAccessFile(table.toFile(), "r")) {
      Block index = index(file);
      if (index == null) {
        return false;
      }
      boolean whole = true;
      for (Map.Entry<Slice, Slice> entry : index) {
        Block block = block(file, BlockHandle.readBlockHandle(entry.getValue().input()));
        if (block != null) {
          good.accept(block);
        }
        whole &= block != null;
      }
      return whole;
    } catch (FileNotFoundException unopened) {
      if (Files.notExists(table)) {
        return false;
      }
      throw unopened;
    }
  }

  private static @Nullable Block index(RandomAccessFile file) throws IOException {
    byte[] footer = new byte[Footer.ENCODED_LENGTH];
    if (file.length() < footer.length) {
      return null;
    }
    file.seek(file.length() - footer.length);
    file.readFully(footer);
    try {
      return block(file, Footer.readFooter(Slices.wrappedBuffer(footer)).getIndexBlockHandle());
    } catch (RuntimeException noFooter) {
      return null;
    }
  }

  /**
   * A block is its data, a type (1) and a checksum of both (4). One that the disk does not give is
   * not taken for bad, since that may pass.
   */
  private static @Nullable Block block(RandomAccessFile file, BlockHandle handle)
      throws IOException {
    int size = handle.getDataSize();
    if (size < 0 || handle.getOffset() < 0 || handle.getOffset() > file.length() - size - 5) {
      return null;
    }
    byte[] bytes = new byte[size + 5];
    file.seek(handle.getOffset());
    file.readFully(bytes);
    CRC32C sum = new CRC32C();
    sum.update(bytes, 0, size + 1);
    Slice block = Slices.wrappedBuffer(bytes);
    return PureJavaCrc32C.mask((int) sum.getValue()) == block.getInt(size + 1)
        ? new Block(block.slice(0, size), ORDER)
        : null;
  }
}
