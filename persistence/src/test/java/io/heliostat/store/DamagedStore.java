package io.heliostat.store;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Iterables;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;

/** A store with some events, and ways to damage its files. */
abstract class DamagedStore {

  static final String ID = "events";
  static final int EVENTS = 200;

  @TempDir Path dir;

  void write(Library library) {
    try (Store store = Stores.open(dir, library)) {
      for (long number = 1; number <= EVENTS; number++) {
        Stores.append(store, ID, number, new byte[1000]);
      }
    }
  }

  void crashAfterWriting(Library library) throws IOException {
    write(library);
    Files.delete(dir.resolve("journal").resolve(Inspection.CLOSED));
  }

  /** Opening turns the log into a table file. */
  void writeTable(Library library) {
    write(library);
    Stores.open(dir, library).close();
  }

  List<Path> files(Path folder, String pattern) throws IOException {
    try (Stream<Path> all = Files.list(folder)) {
      return all.filter(file -> file.getFileName().toString().matches(pattern)).toList();
    }
  }

  void damage(String pattern, UnaryOperator<byte[]> how) throws IOException {
    List<Path> files = files(dir.resolve("journal"), pattern);
    assertThat(files).isNotEmpty();
    for (Path file : files) {
      Files.write(file, how.apply(Files.readAllBytes(file)));
    }
  }

  static byte[] scribble(byte[] bytes) {
    Arrays.fill(
        bytes, bytes.length / 3, bytes.length / 3 + Math.min(2000, bytes.length / 2), (byte) 0x5a);
    return bytes;
  }

  static void assertTakesEvents(Store store) {
    Stores.append(store, "new", 1, new byte[1]);
    assertThat(Stores.events(store, "new")).containsExactly(1L);
  }

  Path aside() throws IOException {
    return Iterables.getOnlyElement(files(dir, ".*\\.damaged-.*"));
  }

  static byte[] wipeABlock(byte[] bytes) {
    Arrays.fill(bytes, 40_000, 60_000, (byte) 0x5a);
    return bytes;
  }

  static byte[] flip(byte[] bytes, int at) {
    bytes[at] ^= 1;
    return bytes;
  }

  void assertLossIsNamed(Library library) {
    try (Store store = Stores.open(dir, library)) {
      assertThat(Stores.events(store, ID)).hasSizeLessThan(EVENTS);
      store.journal().repaired(ID);
      assertThat(store.alarm().orElseThrow()).contains("set aside");
      assertTakesEvents(store);
    }
  }

  void assertSetAside(Library library) throws IOException {
    Path table = files(dir.resolve("journal"), ".*\\.sst").get(0);
    byte[] content = Files.readAllBytes(table);

    try (Store store = Stores.open(dir, library)) {
      Path aside = aside();
      assertThat(aside.resolve(table.getFileName())).hasBinaryContent(content);
      assertThat(store.alarm().orElseThrow())
          .containsPattern("journal (was|is) damaged")
          .contains(aside.toString());
      assertTakesEvents(store);
    }
  }
}
