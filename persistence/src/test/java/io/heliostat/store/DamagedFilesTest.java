package io.heliostat.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.google.common.collect.Iterables;
import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import io.heliostat.testing.Waiting;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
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
    Files.delete(dir.resolve("journal").resolve(Inspection.CLOSED));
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

  @ParameterizedTest
  @EnumSource
  void aLogThatLosesItsEndToOneBadByteIsKept(Library library) throws IOException {
    write(library);
    Files.delete(dir.resolve("journal").resolve(Inspection.CLOSED));
    damage(".*\\.log", bytes -> flip(bytes, 6 * 32768 + 100));
    Path log = files(dir.resolve("journal"), ".*\\.log").get(0);
    byte[] content = Files.readAllBytes(log);
    try (Store store = Stores.open(dir, library)) {
      assertThat(store.alarm().orElseThrow())
          .contains(log.getFileName() + " has a bad record at byte 196608");
      assertThat(aside().resolve(log.getFileName())).hasBinaryContent(content);
      assertThat(Stores.events(store, ID)).hasSizeBetween(EVENTS / 2, EVENTS - 1);
    }
  }

  @ParameterizedTest
  @EnumSource
  void aMissingLogIsNamed(Library library) throws IOException {
    write(library);
    Path log = files(dir.resolve("journal"), ".*\\.log").get(0);
    Files.delete(log);
    try (Store store = Stores.open(dir, library)) {
      assertThat(store.alarm().orElseThrow()).contains(log.getFileName() + " is missing");
    }
  }

  @ParameterizedTest
  @EnumSource
  void afterAnOrderlyStopABadEndOfTheLogIsDamage(Library library) throws IOException {
    write(library);
    damage(".*\\.log", bytes -> flip(bytes, bytes.length - 1));
    try (Store store = Stores.open(dir, library)) {
      assertThat(store.alarm().orElseThrow()).contains("has a bad record");
    }
  }

  @ParameterizedTest
  @EnumSource
  void aBadBlockCostsItsOwnEventsOnceAndTheRestCanBeBackedUpAndDeleted(Library library)
      throws IOException {
    writeTable(library);
    damage(".*\\.sst", bytes -> flip(bytes, 40_000));
    Path table = files(dir.resolve("journal"), ".*\\.sst").get(0);
    byte[] content = Files.readAllBytes(table);
    try (Store store = Stores.open(dir, library)) {
      assertThat(Stores.events(store, ID)).hasSizeBetween(EVENTS - 16, EVENTS - 1).isSorted();
      try (Backup backup = new Backup(dir.resolve("copy"))) {
        Backup.read(store.log(), backup::put);
        assertThat(backup.damaged()).isZero();
      }
      assertThat(aside().resolve(table.getFileName())).hasBinaryContent(content);
      store.journal().deleteTo(ID, 100);
    }
    MoreFiles.deleteRecursively(aside(), RecursiveDeleteOption.ALLOW_INSECURE);
    try (Store store = Stores.open(dir, library)) {
      assertThat(Stores.events(store, ID)).hasSize(100);
      assertThat(store.alarm()).isEmpty();
    }
  }

  @ParameterizedTest
  @EnumSource
  void aBadBlockThatOnlyACompactionReadsDoesNotStopTheJournal(Library library) throws IOException {
    writeTable(library);
    damage(
        ".*\\.sst",
        bytes -> {
          Arrays.fill(bytes, 40_000, 60_000, (byte) 0x5a);
          return bytes;
        });
    try (Store store = Stores.open(dir, library)) {
      store.putMeta("kept", new byte[1]);
      for (long number = EVENTS + 1; number <= EVENTS + 400; number++) {
        Stores.append(store, ID, number, new byte[100_000]);
      }
      Waiting.eventually(() -> assertThat(store.alarm().orElse("")).contains("bad blocks in"));
      Waiting.until("a write", () -> store.putMeta("later", new byte[1]));
      assertThat(store.log().meta("kept")).isPresent();
      assertThat(store.log().entry(ID, EVENTS)).isNotNull();
    }
  }

  @ParameterizedTest
  @EnumSource
  void numbersAreNotUsedAgainWhenTheHeadAndTheTipAreLost(Library library) {
    write(library);
    byte[] head = Keys.HEAD.of(ID);
    Stores.inspect(
        dir.resolve("journal"),
        files ->
            files.write(
                List.of(
                    new Database.Change(head, null), new Database.Change(Keys.TIP.of(ID), null)),
                true));
    try (Store store = Stores.open(dir, library)) {
      assertThat(store.journal().highestSequenceNr(ID)).isEqualTo(EVENTS);
      Waiting.until("the tip", () -> store.log().tip(ID).sequence() == EVENTS);
    }
  }

  @ParameterizedTest
  @CsvSource({"JAVA, NATIVE", "NATIVE, JAVA"})
  void whatOneLibraryHasCompactedIsNoDamageToTheOther(Library first, Library second) {
    write(first);
    try (Store store = Stores.open(dir, first)) {
      store.journal().deleteTo(ID, 100);
    }
    try (Archive archive = new Archive(dir)) {
      assertThat(archive.log().entries(ID, 1, EVENTS)).toIterable().hasSize(100);
    }
    try (Store store = Stores.open(dir, second)) {
      assertThat(Stores.events(store, ID)).hasSize(100);
      assertThat(store.alarm()).isEmpty();
    }
  }

  /** The first entry of a table has the one key that all after it are spelt from. */
  @ParameterizedTest
  @EnumSource
  void noBadByteInAKeyLosesEventsInSilenceOrStopsRetention(Library library, @TempDir Path cases)
      throws IOException {
    for (int at = 0; at < 56; at++) {
      dir = cases.resolve("byte-" + at);
      writeTable(library);
      Path table = files(dir.resolve("journal"), ".*\\.sst").get(0);
      byte[] bytes = Files.readAllBytes(table);
      bytes[at] ^= (byte) 0x80;
      Files.write(table, bytes);
      try (Store store = Stores.open(dir, library)) {
        boolean whole = Stores.events(store, ID).size() == EVENTS;
        assertThat(whole || store.alarm().isPresent()).as("byte %d", at).isTrue();
        assertThat(catchThrowable(() -> store.journal().deleteTo(ID, 10)))
            .as("byte %d", at)
            .matches(failure -> failure == null || failure instanceof StoreException);
      }
    }
  }

  @Test
  void aBackupThatWouldLackTheEndOfTheLogFails() {
    write(Library.JAVA);
    Stores.inspect(
        dir.resolve("journal"),
        files -> files.write(List.of(new Database.Change(Keys.EVENT.of(ID, EVENTS), null)), true));
    try (Store store = Stores.open(dir, Library.JAVA)) {
      assertThatThrownBy(() -> Backup.read(store.log(), (key, value) -> {}))
          .hasMessageContaining("the events after 199 cannot be read");
    }
  }

  @Test
  void newDamageIsCopiedOnceTheEarlierCopyHasBeenMovedAway(@TempDir Path elsewhere)
      throws IOException {
    write(Library.JAVA);
    Stores.flipBit(dir.resolve("journal"), Keys.EVENT.of(ID, 1));
    Stores.flipBit(dir.resolve("journal"), Keys.EVENT.of(ID, 2));
    try (Store store = Stores.open(dir, Library.JAVA)) {
      store.log().entry(ID, 1);
      Files.move(aside(), elsewhere.resolve("first"));
      store.log().entry(ID, 1);
      assertThat(files(dir, ".*damaged.*")).isEmpty();
      store.log().entry(ID, 2);
      assertThat(store.alarm().orElseThrow()).contains("event 2", aside().toString());
      try (Backup backup = new Backup(elsewhere.resolve("copy"))) {
        Backup.read(store.log(), backup::put);
        assertThat(backup.damaged()).isEqualTo(2);
      }
    }
  }

  @Test
  void anEmptyFormatFileIsSetAsideAndItsAlarmLastsAsLongAsItIsThere() throws IOException {
    write(Library.JAVA);
    Files.write(dir.resolve("FORMAT"), new byte[0]);
    for (int start = 0; start < 2; start++) {
      try (Store store = Stores.open(dir, Library.JAVA)) {
        assertThat(Stores.events(store, ID)).hasSize(EVENTS);
        assertThat(store.alarm().orElseThrow()).contains(aside().toString());
      }
    }
    Files.delete(aside());
    try (Store store = Stores.open(dir, Library.JAVA)) {
      assertThat(store.alarm()).isEmpty();
    }
  }

  private Path aside() throws IOException {
    return Iterables.getOnlyElement(files(dir, ".*\\.damaged-.*"));
  }

  private static byte[] flip(byte[] bytes, int at) {
    bytes[at] ^= 1;
    return bytes;
  }

  private void assertLossIsNamed(Library library) {
    try (Store store = Stores.open(dir, library)) {
      assertThat(Stores.events(store, ID)).hasSizeLessThan(EVENTS);
      store.journal().repaired(ID);
      assertThat(store.alarm().orElseThrow()).contains("set aside");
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
      Path aside = aside();
      assertThat(aside.resolve(table.getFileName())).hasBinaryContent(content);
      assertThat(store.alarm().orElseThrow())
          .containsPattern("journal (was|is) damaged")
          .contains(aside.toString());
      assertTakesEvents(store);
    }
  }
}
