package io.heliostat.cli;

import static io.heliostat.testing.Waiting.eventually;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.store.Archive;
import io.heliostat.store.Backup;
import io.heliostat.testing.Needs;
import io.heliostat.transport.Ports;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FailingDiskTest {
  private static final String FILE =
      """
      heliostat {
        as = 65000
        data-dir = data
        api.listen = "127.0.0.1:%d"
        reflectors.rr1 { router-id = 10.0.0.1, listen = "127.0.0.1:%d" }
        peers = [{ address = 127.0.2.1, passive = true }]
      }
      """;

  @Test
  void anOrderThatTheDiskDidNotTakeHoldsWithAWarning(@TempDir Path folder) throws IOException {
    Path file = folder.resolve("rr.conf");
    Files.writeString(file, FILE.formatted(Ports.free(), Ports.free()));
    Path journal = folder.resolve("data/journal");
    try (OperatedNode node = new OperatedNode(file, null)) {
      Path away = Files.move(journal, folder.resolve("away"));
      assertThat(node.run("disable 127.0.2.1").err()).contains("a restart may undo this");
      assertThat(node.list("peers", "disabled")).containsExactly("true");

      Files.move(away, journal);
      eventually(
          () ->
              assertThat(node.run("enable 127.0.2.1"))
                  .returns(0, OperatedNode.Result::status)
                  .returns("", OperatedNode.Result::err));
    }
  }

  /** A backup with one more record, whose checksum is wrong. */
  private static String backupWith(String key, Path folder, int counted) throws IOException {
    try (Archive whole =
            new Archive(Needs.projectRoot().resolve("ops/src/test/resources/node-store-v1"));
        Backup backup = new Backup(folder)) {
      Backup.read(whole.log(), backup::put);
      backup.put(key.getBytes(US_ASCII), new byte[20]);
      backup.finish();
      assertThat(backup.damaged()).isEqualTo(counted);
    }
    return folder.toString();
  }

  @Test
  void damageThatWouldCostTheJournalAtAStartFailsVerifyAndRestore(
      @TempDir Path folder, @TempDir Path target) throws IOException {
    String backup = backupWith("M\0\16disabled-peers", folder, 1);
    assertThat(
            List.of(
                AuditedNode.run("audit", "verify", "--data-dir", backup),
                AuditedNode.run("restore", backup, "--data-dir", target.toString())))
        .allSatisfy(
            outcome -> assertThat(outcome.err()).contains("record of 'disabled-peers' is damaged"));
    assertThat(target).isEmptyDirectory();
  }

  @Test
  void aDamagedIndexStopsNoRestore(@TempDir Path folder, @TempDir Path target) throws IOException {
    String backup = backupWith("G\0\22shard|ipv4-unicast\0\0\0\0\0\0\0\1", folder, 0);
    assertThat(AuditedNode.run("restore", backup, "--data-dir", target.toString()).text())
        .contains("holds the log");
  }
}
