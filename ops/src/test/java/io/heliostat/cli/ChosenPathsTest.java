package io.heliostat.cli;

import static io.heliostat.testing.Waiting.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.family.Family;
import io.heliostat.testing.Attributes;
import io.heliostat.testing.Waiting;
import io.heliostat.transport.Ports;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Filters where a receiver takes every path of a prefix. The paths are known by their AS: 1 is the
 * best until it worsens, 2 then wins without changing, and 3 is rejected.
 */
class ChosenPathsTest {
  private static final String PREFIX = "192.0.2.0/24";
  private static final String FILE =
      """
      heliostat {
        as = 65000
        data-dir = "%s"
        end-of-rib-deferral = 0
        reflectors.rr1 { router-id = "%s", listen = "127.0.0.1:%d" }
        policies.in { rules = [{ match.as-path = "%s", action = reject }], default = accept }
        policies.out { rules = [], default = %s }
        peer-groups.core { ranges = ["127.1.0.0/16"], import = in }
        peer-groups.edge { ranges = ["127.2.0.0/16"], export = out, add-path.send = all }
      }
      """;

  @TempDir static Path folder;

  private static final int PORT = Ports.free();
  private static final int SPEAKER_PORT = Ports.free();
  private static final List<HoldingClient> CLIENTS = new ArrayList<>();
  private static AuditedNode node;
  private static AuditedNode speaker;
  private static Instant calm;

  private static String file(String export) {
    return FILE.formatted(folder.resolve("data"), "10.0.0.1", PORT, "3", export);
  }

  private static HoldingClient connect(String address, boolean addPath) throws IOException {
    CLIENTS.add(new HoldingClient(address, PORT, addPath, Family.IPV4_UNICAST));
    return CLIENTS.get(CLIENTS.size() - 1);
  }

  @BeforeAll
  static void incident() throws IOException {
    node = new AuditedNode(file("accept"), null);
    speaker =
        new AuditedNode(
            FILE.formatted(folder.resolve("speaker"), "10.0.0.2", SPEAKER_PORT, "9", "accept"),
            null);
    HoldingClient edge = connect("127.2.0.1", true);
    HoldingClient one = connect("127.1.0.1", false);
    one.announce(PREFIX, Attributes.PLAIN.path(1).localPref(200));
    connect("127.1.0.2", false).announce(PREFIX, Attributes.PLAIN.path(2).localPref(100));
    connect("127.1.0.3", false).announce(PREFIX, Attributes.PLAIN.path(3).localPref(300));
    Waiting.until(() -> edge.held().size() == 2);
    eventually(() -> assertThat(node.ask("show routes --rejected").text()).contains("127.1.0.3"));
    calm = AuditedNode.instant();

    one.announce(PREFIX, Attributes.PLAIN.path(1).localPref(50));
    eventually(() -> assertThat(node.ask("show routes --best").text()).contains("127.1.0.2"));
  }

  @AfterAll
  static void stop() throws IOException {
    for (HoldingClient client : CLIENTS) {
      client.close();
    }
    node.close();
    speaker.close();
  }

  @ParameterizedTest
  @CsvSource({
    "127.1.1.1, --family ipv4-unicast, 1@200 2@100 3@300 1@50",
    "127.1.1.2, --best, 1@200 2@100",
    "127.1.1.3, --best --peer 127.1.0.2, 2@100",
    "127.1.1.4, --best --peer 127.1.0.1, 1@200",
    "127.1.1.5, --rejected, 3@300"
  })
  void replayPlaysThePathsThatPassTheFilters(String source, String filters, String played) {
    node.ask(
            "audit replay --to 127.0.0.1:%d --from %s --speed max --exit --source %s %s",
            SPEAKER_PORT, calm, source, filters)
        .text();

    eventually(
        () -> {
          assertThat(speaker.ask("audit events").text()).contains(source + " closed on rr1");
          assertThat(speaker.ask("audit history --peer %s --json", source).objects())
              .map(change -> change.object("after"))
              .filteredOn(path -> !path.text("as_path").isEmpty())
              .map(path -> path.text("as_path") + "@" + path.text("local_pref"))
              .containsExactlyInAnyOrder(played.split(" "));
        });
  }

  @ParameterizedTest
  @CsvSource({"--family ipv4-unicast, 1 2", "--best, 2", "--best --received 127.1.0.1, ''"})
  void whatIfListsOnlyTheLostPathsThatPassTheFilters(String filters, String lost)
      throws IOException {
    Path closed = Files.writeString(folder.resolve("closed.conf"), file("reject"));

    assertThat(node.ask("audit what-if --config %s --json %s", closed, filters).objects())
        .map(line -> line.object("before"))
        .filteredOn(path -> !path.text("as_path").isEmpty())
        .map(path -> path.text("as_path"))
        .containsExactlyInAnyOrder(lost.isEmpty() ? new String[0] : lost.split(" "));
  }
}
