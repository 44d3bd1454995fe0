package io.heliostat.cli;

import io.heliostat.cluster.tls.CertificateAuthority;
import io.heliostat.config.ClusterSettings;
import io.heliostat.config.ConfigurationFile;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Makes the certificates for the links between nodes. */
@Command(
    name = "certs",
    description = {
      "Make a certificate authority, and a certificate for each node in the file.",
      "What exists is kept, so run it again after adding a node."
    },
    footerHeading = Heliostat.EXAMPLES,
    footer = "  heliostat certs --config heliostat.conf")
@SuppressWarnings("NullAway.Init") // picocli sets the fields
final class CertsCommand implements Callable<Integer> {
  @Spec private CommandSpec spec;

  @Option(
      names = {"-c", "--config"},
      paramLabel = "FILE",
      required = true,
      description = "The cluster's configuration file.")
  private Path file;

  @Option(
      names = "--out",
      paramLabel = "DIR",
      description = "Where to write. Default: the file's cluster.tls-dir.")
  private @Nullable Path out;

  @Override
  public Integer call() {
    ClusterSettings cluster = ConfigurationFile.read(file).cluster();
    if (cluster == null) {
      throw new IllegalArgumentException(
          file + " has no nodes, and a single node needs no certificates");
    }
    Path folder = out != null ? out : cluster.tlsDir();
    if (folder == null) {
      throw new IllegalArgumentException("set cluster.tls-dir in " + file + ", or give --out DIR");
    }
    List<String> nodes = cluster.nodes().stream().map(ClusterSettings.Member::name).toList();
    List<Path> written = CertificateAuthority.issue(folder, nodes, Instant.now());
    PrintWriter terminal = spec.commandLine().getOut();
    written.forEach(path -> terminal.println("Wrote " + Terminal.escape(path.toString())));
    terminal.println(
        written.isEmpty()
            ? "Every node already has a certificate in " + Terminal.escape(folder.toString()) + "."
            : "Give each node ca.pem and its own .pem and .key. No node needs ca.key.");
    return 0;
  }
}
