package io.heliostat.store;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** LevelDB's own files, as a crash or a bad disk leaves them. */
class DamagedFilesTest {
  private static final String ID = "events";
  private static final int EVENTS = 200;

  @TempDir Path dir;

  private void write(Library library) {
    try (Store store = Stores.open(dir, library)) {
      for (long number = 1; number <= EVENTS; number++) {
        Stores.append(store, ID, number, new byte[1000]);
      }
    }
  }

  /** Opening turns the log into a table file. */
  private void writeTable(Library library) {
    write(library);
    Stores.open(dir, library).close();
  }

  private List<Path> files(Path folder, String pattern) throws IOException {
    try (Stream<Path> all = Files.list(folder)) {
      return all.filter(file -> file.getFileName().toString().matches(pattern)).toList();
    }
  }

  private void damage(String pattern, UnaryOperator<byte[]> how) throws IOException {
    List<Path> files = files(dir.resolve("journal"), pattern);
    assertThat(files).isNotEmpty();
    for (Path file : files) {
      Files.write(file, how.apply(Files.readAllBytes(file)));
    }
  }

  private static byte[] scribble(byte[] bytes) {
    Arrays.fill(
        bytes, bytes.length / 3, bytes.length / 3 + Math.min(2000, bytes.length / 2), (byte) 0x5a);
    return bytes;
  }

  private static void assertTakesEvents(Store store) {
    Stores.append(store, "new", 1, new byte[1]);
    assertThat(Stores.events(store, "new")).containsExactly(1L);
  }

  @ParameterizedTest
  @EnumSource
  void aTornLastWriteCostsOnlyItself(Library library) throws IOException {
    write(library);
    damage(".*\\.log", bytes -> Arrays.copyOf(bytes, bytes.length - 600));

    try (Store store = Stores.open(dir, library)) {
      assertThat(Stores.events(store, ID)).isEqualTo(LongStream.range(1, EVENTS).boxed().toList());
      assertThat(store.journal().highestSequenceNr(ID)).isEqualTo(EVENTS - 1);
      assertThat(store.alarm()).isEmpty();
      assertTakesEvents(store);
    }
  }

  @ParameterizedTest
  @EnumSource
  void damageWithinTheLogIsNamed(Library library) throws IOException {
    write(library);
    damage(".*\\.log", DamagedFilesTest::scribble);
    assertLossIsNamed(library);
  }

  @ParameterizedTest
  @EnumSource
  void damageWithinATableFileIsNamed(Library library) throws IOException {
    writeTable(library);
    damage(".*\\.sst", DamagedFilesTest::scribble);
    assertLossIsNamed(library);
  }

  private void assertLossIsNamed(Library library) {
    try (Store store = Stores.open(dir, library)) {
      assertThat(Stores.events(store, ID)).hasSizeLessThan(EVENTS);
      assertThat(store.alarm().orElseThrow()).containsAnyOf("not replayed in full", "set aside");
      assertTakesEvents(store);
    }
  }

  @ParameterizedTest
  @EnumSource
  void aCutOffTableFileIsSetAside(Library library) throws IOException {
    writeTable(library);
    damage(".*\\.sst", bytes -> Arrays.copyOf(bytes, bytes.length / 2));
    assertSetAside(library);
  }

  @ParameterizedTest
  @EnumSource
  void aDamagedManifestIsSetAside(Library library) throws IOException {
    writeTable(library);
    damage("MANIFEST.*", DamagedFilesTest::scribble);
    assertSetAside(library);
  }

  @ParameterizedTest
  @EnumSource
  void aLostCurrentFileIsSetAside(Library library) throws IOException {
    writeTable(library);
    Files.delete(dir.resolve("journal/CURRENT"));
    assertSetAside(library);
  }

  private void assertSetAside(Library library) throws IOException {
    Path table = files(dir.resolve("journal"), ".*\\.sst").get(0);
    byte[] content = Files.readAllBytes(table);

    try (Store store = Stores.open(dir, library)) {
      Path aside = files(dir, "journal\\.damaged-.*").get(0);
      assertThat(aside.resolve(table.getFileName())).hasBinaryContent(content);
      assertThat(store.alarm().orElseThrow()).contains("journal was damaged", aside.toString());
      assertTakesEvents(store);
    }
  }
}
