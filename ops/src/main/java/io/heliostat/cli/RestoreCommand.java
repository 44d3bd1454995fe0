package io.heliostat.cli;

import io.heliostat.audit.Head;
import io.heliostat.audit.Inquiry;
import io.heliostat.audit.Times;
import io.heliostat.audit.Verification;
import io.heliostat.config.ClusterSettings;
import io.heliostat.config.Configuration;
import io.heliostat.config.ConfigurationFile;
import io.heliostat.config.Literals;
import io.heliostat.store.Archive;
import io.heliostat.store.Backup;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.ZoneId;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code heliostat restore}. */
@Command(
    name = "restore",
    description = "Check a backup, and make a node's folder from it.",
    footerHeading = Heliostat.EXAMPLES,
    footer = {
      "  heliostat restore /srv/backup/monday --data-dir data",
      "  heliostat restore /srv/backup/monday --config cluster.conf --node a"
    })
@SuppressWarnings("NullAway.Init") // picocli sets the fields
final class RestoreCommand implements Callable<Integer> {
  @Spec private CommandSpec spec;

  @Parameters(paramLabel = "BACKUP", description = "A folder that backup made. It is not changed.")
  private Path backup;

  @Option(
      names = "--data-dir",
      paramLabel = "DIR",
      description = "The node's own folder: new, or empty.")
  private @Nullable Path dataDir;

  @Option(
      names = {"-c", "--config"},
      paramLabel = "FILE",
      description = "Take the folder from this file.")
  private @Nullable Path file;

  @Option(names = "--node", paramLabel = "NAME", description = "Which of the file's nodes.")
  private @Nullable String node;

  @Override
  public Integer call() throws IOException {
    Path target = target();
    PrintWriter err = spec.commandLine().getErr();
    try (Archive archive = new Archive(backup);
        Backup copy = new Backup(target);
        ProgressBar bar = new ProgressBar(err, ProgressBar.onTerminal(), 100);
        Inquiry inquiry = new Inquiry(archive.log(), new ShownRemarks(err, bar))) {
      String owner = archive.log().meta("node").orElse("");
      if (file != null && !owner.equals(Objects.requireNonNullElse(node, ""))) {
        throw new IOException(
            backup
                + " is a backup of "
                + (owner.isEmpty() ? "a single node" : "node " + owner)
                + "; restore it as that");
      }
      Head head = Verification.of(inquiry, null).head();
      Backup.read(archive.log(), copy::put);
      copy.finish();
      bar.close();
      spec.commandLine()
          .getOut()
          .printf(
              "%s holds the log up to %s. Start the node with a file whose data-dir leads there.%nHead: %s%n",
              Terminal.escape(target.toString()),
              Times.print(inquiry.end(), ZoneId.systemDefault()),
              head);
    }
    return 0;
  }

  private Path target() {
    if (dataDir != null && file == null && node == null) {
      return dataDir;
    }
    if (dataDir != null || file == null) {
      throw new ParameterException(spec.commandLine(), "give either --data-dir or --config");
    }
    Configuration configuration = ConfigurationFile.read(file);
    ClusterSettings cluster = configuration.cluster();
    if (cluster == null && node == null) {
      return configuration.dataDir();
    }
    if (cluster == null || node == null) {
      throw new ParameterException(
          spec.commandLine(),
          cluster == null
              ? "the file has no nodes, so --node names none"
              : "name the node with --node");
    }
    return configuration.folderOf(
        Literals.known(
            node, "node", cluster.nodes().stream().map(member -> member.name()).toList()));
  }
}
