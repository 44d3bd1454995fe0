package io.heliostat.bmp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.heliostat.fixture.LoopbackNode;
import io.heliostat.fixture.ScriptedPeer;
import io.heliostat.fixture.Tool;
import io.heliostat.transport.Ports;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What pmacct's collector makes of our messages. */
class PmacctTest {
  private static final String COLLECTOR =
      """
      bmp_daemon_ip: 127.0.0.1
      bmp_daemon_port: %d
      bmp_daemon_msglog_file: %s
      bmp_daemon_msglog_output: json
      """;

  @TempDir Path folder;

  @Test
  void aCollectorThatStartsLateReadsEveryTableAndEveryKindOfMessage() throws Exception {
    String pmbmpd = Tool.path("pmbmpd");
    int port = Ports.free();
    Path file = folder.resolve("pmbmpd.conf");
    Files.writeString(file, COLLECTOR.formatted(port, folder.resolve("messages")));
    String keys =
        "bmp.collectors = \"127.0.0.1:%d\", bmp.tables = [pre-policy, post-policy, loc-rib, adj-rib-out]"
            .formatted(port);
    Process collector = null;
    try (LoopbackNode reflector = new LoopbackNode(folder, keys)) {
      ScriptedPeer source = reflector.connect("127.0.0.11", false);
      reflector.connect("127.0.0.12", false);
      source.announce("198.51.100.0/24", 0, 150, 64500, 420000000);
      source.announce("2001:db8:1::/48", 0, 100, 64501);
      try (BmpExport bmp = new BmpExport(reflector.node.instruments())) {
        bmp.maintain();
        collector =
            new ProcessBuilder(pmbmpd, "-f", file.toString())
                .redirectErrorStream(true)
                .redirectOutput(folder.resolve("output").toFile())
                .start();

        String route = "ip_prefix: 198.51.100.0/24";
        awaitMessage("bmp_msg_type: init", "bmp_init_info_sysname: rr1");
        awaitMessage(
            "bmp_msg_type: peer_up", "peer_ip: 127.0.0.11", "local_port: " + reflector.port);
        awaitMessage(route, "peer_ip: 127.0.0.11", "is_post: 0", "as_path: 64500 420000000");
        awaitMessage(route, "peer_ip: 127.0.0.11", "is_post: 1", "local_pref: 150");
        awaitMessage(route, "peer_ip: 127.0.0.12", "is_out: 1", "bgp_nexthop: 192.0.2.11");
        awaitMessage(route, "is_loc: 1");
        awaitMessage("ip_prefix: 2001:db8:1::/48", "bgp_nexthop: 2001:db8::1");
        awaitMessage(
            "bmp_msg_type: stats", "peer_ip: 127.0.0.11", "counter_type: 7", "counter_value: 2");

        source.withdraw("198.51.100.0/24", 0);
        awaitMessage(route, "log_type: withdraw", "is_loc: 1");
        source.shutDown("maintenance");
        awaitMessage("bmp_msg_type: peer_down", "peer_ip: 127.0.0.11", "reason_type: 3");
      }
      awaitMessage("event_type: log_close");
      assertThat(Files.readString(folder.resolve("output"))).doesNotContain("discarded", "ERROR");
    } finally {
      if (collector != null) {
        collector.destroyForcibly().waitFor();
      }
    }
  }

  private void awaitMessage(String... fields) {
    await()
        .atMost(Duration.ofMinutes(1))
        .ignoreExceptionsInstanceOf(IOException.class)
        .untilAsserted(
            () ->
                assertThat(Files.readString(folder.resolve("messages")).replace("\"", "").lines())
                    .as(Arrays.toString(fields))
                    .anyMatch(line -> Stream.of(fields).allMatch(line::contains)));
  }
}
