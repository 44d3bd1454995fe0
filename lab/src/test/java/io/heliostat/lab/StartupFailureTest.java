package io.heliostat.lab;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.attribute.PosixFilePermissions;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A node that cannot start says why in one line. */
class StartupFailureTest {
  @RegisterExtension final Lab lab = new Lab();
  private Node node;

  @BeforeEach
  void build() {
    node = new Node(lab).configure("");
  }

  @Test
  void aRunningNodesStoreAndPortsAreNamed() {
    node.start();

    configure("data", 1179, 8180);
    assertThat(onlyLine(run())).contains(lab.file("data").toString(), "locked");

    configure("other", 179, 8180);
    assertThat(onlyLine(run())).contains(node.address() + ":179", "in use");

    configure("other", 1179, 8179);
    assertThat(onlyLine(run())).contains("127.0.0.1:8179", "in use");
  }

  @Test
  void aPrivilegedPortIsNamed() {
    assertThat(onlyLine(runWithout("net_bind_service")))
        .contains(node.address() + ":179")
        .containsIgnoringCase("permission");
  }

  @Test
  void aReadOnlyDataFolderIsNamed() throws IOException {
    Files.createDirectory(
        lab.file("data"),
        PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("r-x------")));

    assertThat(onlyLine(runWithout("dac_override")))
        .contains(lab.file("data").toString())
        .containsIgnoringCase("permission");
  }

  private void configure(String dataDir, int bgpPort, int apiPort) {
    node.configureAll(
        """
        data-dir = %s
        api.listen = "127.0.0.1:%d"
        reflectors.rr1 { router-id = "%3$s", listen = ["%3$s:%4$d"] }
        peer-groups.clients.ranges = ["%5$s"]
        """
            .formatted(dataDir, apiPort, node.address(), bgpPort, Lab.RANGE));
  }

  private Program run() {
    return node.command("run", "--config", node.configFile());
  }

  private Program runWithout(String capability) {
    return node.host.spawn(
        "setpriv",
        "--bounding-set=-" + capability,
        Node.launcher(),
        "run",
        "--config",
        node.configFile());
  }

  private static String onlyLine(Program program) {
    assertThat(program.exitStatus()).isNotZero();
    assertThat(program.output()).hasLineCount(1).doesNotContain("Exception");
    return program.output();
  }
}
