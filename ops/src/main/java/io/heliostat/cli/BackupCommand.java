package io.heliostat.cli;

import io.heliostat.store.Backup;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Base64;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code heliostat backup}. */
@Command(
    name = "backup",
    description = "Copy a running node's store, as of one moment, to a folder on this machine.",
    footerHeading = Heliostat.EXAMPLES,
    footer = {
      "  heliostat backup /srv/backup/monday",
      "  heliostat audit verify --data-dir /srv/backup/monday"
    })
@SuppressWarnings("NullAway.Init") // picocli sets the fields
final class BackupCommand extends LogCommand {
  @Parameters(paramLabel = "FOLDER", description = "New, or empty.")
  private Path folder;

  private String time = "";
  private long bytes;

  @Override
  void inquire() throws IOException {
    try (Backup backup = new Backup(folder);
        ProgressBar bar = progressBar(0)) {
      lines(
          "backup",
          Map.of(),
          line -> {
            JsonObject record = JsonObject.parse(line);
            time = record.text("time");
            if (time.isEmpty()) {
              byte[] value = Base64.getDecoder().decode(record.text("data"));
              backup.put(Base64.getDecoder().decode(record.text("key")), value);
              bytes += value.length;
              bar.show(0, (bytes >> 20) + " MiB copied");
            } else if (json()) {
              out().append(line).append('\n');
            }
          });
      if (time.isEmpty()) {
        throw new IOException("the copy broke off, and was removed");
      }
      backup.finish();
      if (backup.damaged() > 0) {
        warn(
            "warning: damaged records in the node's store: "
                + backup.damaged()
                + "; 'audit' reads this copy, but 'restore' will refuse it");
      }
    }
    say("%s holds the log up to %s.".formatted(folder, local(time)));
  }
}
