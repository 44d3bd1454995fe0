package io.heliostat.cli;

import static io.heliostat.testing.Waiting.until;
import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.api.ApiServer;
import io.heliostat.api.AuditEndpoints;
import io.heliostat.api.Guard;
import io.heliostat.fixture.LoopbackNode;
import io.heliostat.node.Node;
import io.heliostat.transport.Ports;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FollowEventsTest {
  private final int port = Ports.free();
  private final StringWriter out = new StringWriter();
  private final StringWriter err = new StringWriter();

  private ApiServer serve(Node node) throws IOException {
    ApiServer api =
        ApiServer.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), port), Guard.NONE);
    api.add(new AuditEndpoints(node).endpoints());
    api.serve(
        node,
        dryRun -> {
          throw new IllegalArgumentException("no file");
        });
    return api;
  }

  @Test
  void itGoesOnAfterABreakAndPrintsEachEventOnce(@TempDir Path folder) throws Exception {
    String[] words = {"audit", "events", "--follow", "--api", "http://127.0.0.1:" + port};
    Thread command =
        new Thread(
            () -> Heliostat.execute(new PrintWriter(out, true), new PrintWriter(err, true), words));
    try (LoopbackNode loopback = new LoopbackNode(folder, "")) {
      try (var unused = serve(loopback.node)) {
        loopback.node.record("alice", "before");
        command.start();
        until(() -> out.toString().contains("before, by alice"));
      }
      until(() -> err.toString().contains("trying again"));
      var unusedInstant = AuditedNode.instant();
      loopback.node.record("bob", "meanwhile");
      try (var unused = serve(loopback.node)) {
        until(() -> out.toString().contains("meanwhile, by bob"));
      }
    } finally {
      command.interrupt();
      command.join();
    }

    assertThat(out.toString()).containsOnlyOnce("by alice").containsOnlyOnce("by bob");
  }
}
