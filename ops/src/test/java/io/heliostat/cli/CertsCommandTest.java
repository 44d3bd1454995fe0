package io.heliostat.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CertsCommandTest {
  @TempDir Path folder;

  private String certs(int expectedStatus, String settings) throws IOException {
    Path file = folder.resolve("heliostat.conf");
    Files.writeString(
        file,
        """
        heliostat {
          as = 65000
          cluster-id = "10.0.0.1"
          nodes.a.address = "192.0.2.1:25520"
          reflectors.rr1 { router-id = "10.0.0.1", listen = ["192.0.2.1:179"], nodes = [a] }
          %s
        }
        """
            .formatted(settings));
    StringWriter output = new StringWriter();
    PrintWriter writer = new PrintWriter(output, true);
    int status = Heliostat.execute(writer, writer, "certs", "--config", file.toString());
    assertThat(status).as("%s", output).isEqualTo(expectedStatus);
    return output.toString();
  }

  @Test
  void itWritesOnlyWhatIsMissing() throws IOException {
    assertThat(certs(0, "cluster.tls-dir = tls")).contains("tls/ca.pem", "tls/a.key");
    assertThat(certs(0, "cluster.tls-dir = tls")).startsWith("Every node already has");
    assertThat(certs(0, "cluster.tls-dir = tls, nodes.b.address = \"192.0.2.2:25520\""))
        .contains("tls/b.pem")
        .doesNotContain("tls/ca.pem", "tls/a.pem");
  }

  @Test
  void itAsksWhereToWrite() throws IOException {
    assertThat(certs(1, "cluster.allow-plain = true")).contains("set cluster.tls-dir", "--out DIR");
  }
}
