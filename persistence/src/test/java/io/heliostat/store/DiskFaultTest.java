package io.heliostat.store;

import static io.heliostat.store.Ledger.ID;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.google.common.reflect.Reflection;
import io.heliostat.testing.Needs;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.iq80.leveldb.DB;
import org.iq80.leveldb.DBException;
import org.iq80.leveldb.WriteOptions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class DiskFaultTest {
  @TempDir Path dir;

  private final AtomicInteger fsyncs = new AtomicInteger();
  private volatile boolean failing;
  private volatile CompletableFuture<Boolean> answering = CompletableFuture.completedFuture(true);

  @Test
  void aFailingDiskLosesEventsButNeverStopsTheActor() {
    try (Store store = open(Duration.ofSeconds(1), Stores.NEVER);
        Ledger ledger = new Ledger(store)) {
      ledger.append("a");
      failing = true;
      assertThat(ledger.append("lost", "too")).containsExactly("a", "lost", "too");
      assertThat(store.alarm().orElseThrow()).contains("Input/output error");
      assertThat(store.putMeta("epoch", new byte[] {1})).isFalse();
      assertThat(store.takeGap(ID)).isFalse();

      failing = false;
      await().atMost(Stores.PATIENCE).until(() -> store.takeGap(ID));
      assertThat(store.takeGap(ID)).isFalse();
      assertThat(store.takeGap("another")).isFalse();
      assertThat(store.alarm()).isEmpty();
    }
    try (Store store = Stores.open(dir, Library.JAVA);
        Ledger ledger = new Ledger(store)) {
      assertThat(ledger.append("b")).containsExactly("a", "b");
      assertThat(Stores.events(store, ID)).containsExactly(1L, 4L);
      assertThat(store.getMeta("epoch")).contains(new byte[] {1});
    }
  }

  @Test
  void aBackupDuringAFaultEndsWithTheLastEventThatWasStored(@TempDir Path copy) throws IOException {
    long storedAt;
    try (Store store = open(Duration.ofSeconds(1), Stores.NEVER);
        Backup backup = new Backup(copy)) {
      Stores.append(store, ID, 1, new byte[1]);
      storedAt = store.log().tip(ID).time();
      failing = true;
      Stores.append(store, ID, 2, new byte[1]);

      Backup.read(store.log(), backup::put);
      backup.finish();
    }

    try (Store restored = Stores.open(copy, Library.JAVA)) {
      assertThat(Stores.events(restored, ID)).containsExactly(1L);
      assertThat(restored.lastAlive()).isEqualTo(storedAt);
    }
  }

  @Test
  void aStalledDiskHoldsNobodyUp() {
    try (Store store = open(Duration.ofSeconds(1), Duration.ofMillis(500))) {
      answering = new CompletableFuture<>();
      for (long sequenceNr = 1; sequenceNr <= 1000; sequenceNr++) {
        Stores.append(store, ID, sequenceNr, new byte[100]);
      }
      assertThat(store.alarm().orElseThrow()).contains("the disk has not answered");

      answering.complete(true);
      await().atMost(Stores.PATIENCE).until(() -> store.takeGap(ID));
      assertThat(Stores.events(store, ID)).as("only the write under way").hasSizeLessThan(2);
      assertThat(store.journal().highestSequenceNr(ID)).isEqualTo(1000);
    }
  }

  @Test
  void aSnapshotIsWrittenWhenTheDiskReturns() {
    try (Store store = open(Duration.ofSeconds(1), Stores.NEVER)) {
      failing = true;
      store.snapshotWriter().offer(new SnapshotWriter.Job(ID, 9, 0, List.of(Envelope.plain(1))));
      Stores.settle(store);
      assertThat(store.alarm().orElseThrow()).contains("the snapshot of ledger was not written");

      failing = false;
      await().atMost(Stores.PATIENCE).until(() -> store.alarm().isEmpty());
      assertThat(Stores.snapshots(store, ID)).containsExactly(9L);
    }
  }

  @Test
  void anIntervalOfZeroSyncsEveryWrite() {
    try (Store store = open(Duration.ZERO, Stores.NEVER)) {
      for (long sequenceNr = 1; sequenceNr <= 3; sequenceNr++) {
        Stores.append(store, ID, sequenceNr, new byte[1]);
        assertThat(fsyncs).hasValue((int) sequenceNr);
      }
    }
  }

  @Test
  void aLoneWriteIsSyncedAfterTheInterval() {
    try (Store store = open(Duration.ofMillis(50), Stores.NEVER)) {
      Stores.append(store, ID, 1, new byte[1]);
      await().atMost(Stores.PATIENCE).until(() -> fsyncs.get() == 1);
    }
  }

  @ParameterizedTest
  @EnumSource
  void ridesOutAFullFileSystem(Library library) throws Exception {
    Needs.that(
        run("mount", "-t", "tmpfs", "-o", "size=96m", "tmpfs", dir.toString()),
        "the right to mount a tmpfs");
    try {
      byte[] event = new byte[512 << 10];
      Path data = dir.resolve("data");
      try (Store store = Stores.open(data, library)) {
        Stores.append(store, ID, 1, event);
        Stores.settle(store);
        Path filler = fill();
        for (long sequenceNr = 2; sequenceNr <= 20; sequenceNr++) {
          Stores.append(store, ID, sequenceNr, event);
        }
        assertThat(store.alarm().orElseThrow()).contains("the disk is full");

        Files.delete(filler);
        await().atMost(Stores.PATIENCE).until(() -> store.takeGap(ID));
        Stores.append(store, ID, 21, event);
      }
      Path filler = fill();
      assertThatThrownBy(() -> Stores.open(data, library)).hasMessageContaining("disk is full");
      Files.delete(filler);
      try (Store store = Stores.open(data, library)) {
        assertThat(Stores.events(store, ID)).containsExactly(1L, 21L);
      }
    } finally {
      run("umount", "--lazy", dir.toString());
    }
  }

  private Path fill() {
    Path filler = dir.resolve("filler");
    assertThatThrownBy(
            () -> {
              try (OutputStream out = Files.newOutputStream(filler)) {
                for (int i = 0; i < 100; i++) {
                  out.write(new byte[1 << 20]);
                }
              }
            })
        .isInstanceOf(IOException.class);
    return filler;
  }

  private static boolean run(String... command) throws InterruptedException {
    try {
      return new ProcessBuilder(command).start().waitFor() == 0;
    } catch (IOException notInstalled) {
      return false;
    }
  }

  private Store open(Duration fsyncInterval, Duration stallLimit) {
    return Store.open(dir, fsyncInterval, Library.JAVA, this::faultyDatabase, stallLimit);
  }

  /** Like LevelDB itself, a handle that has failed once fails for good. */
  private DB faultyDatabase(Path folder, int writeBufferBytes) throws IOException {
    DB real = Library.JAVA.open(folder, writeBufferBytes);
    AtomicBoolean failed = new AtomicBoolean();
    return Reflection.newProxy(
        DB.class,
        (proxy, method, arguments) -> {
          if (method.getName().equals("write")) {
            answering.join();
            if (failing || failed.get()) {
              failed.set(true);
              throw new DBException("Input/output error");
            }
            fsyncs.addAndGet(((WriteOptions) arguments[1]).sync() ? 1 : 0);
          }
          return method.invoke(real, arguments);
        });
  }
}
