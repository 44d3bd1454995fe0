package io.heliostat.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.heliostat.config.ConfigurationFile;
import io.heliostat.family.Family;
import io.heliostat.testing.Attributes;
import io.heliostat.testing.Waiting;
import io.heliostat.transport.Ports;
import io.heliostat.view.RouteQuery;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Whatever a client's socket held at a quiet instant, each node's log says so later, or says why it
 * cannot.
 */
class AuditPropertyTest {
  private static final long SEED = Long.getLong("heliostat.seed", 5);
  private static final String FILE =
      """
      heliostat {
        as = 65000
        cluster-id = "10.0.0.1"
        data-dir = "%s"
        end-of-rib-deferral = 0
        store.retention.size = 1MB
        nodes {
          a { address = "127.0.0.1:%d", api = "127.0.0.1:1" }
          b { address = "127.0.0.1:%d", api = "127.0.0.1:2" }
          w { address = "127.0.0.1:%d", api = "127.0.0.1:3", witness = true }
        }
        reflectors.rr1 { router-id = "10.0.0.1", listen = "127.0.0.1:%d", nodes = [a, b] }
        policies.picky {
          change-reflected-routes = true
          rules = [
            { match.as-path = ".* 3", action = reject }
            { match.as-path = "1 .*", set.med = %%d, action = accept }
          ]
          default = accept
        }
        peer-groups.plain { ranges = ["127.1.0.0/16"], families = [ipv4-unicast], add-path.send = all }
        peer-groups.picky { ranges = ["127.2.0.0/16"], families = [ipv4-unicast], export = picky }
      }
      """;

  /** Communities that fill the store quickly, so that snapshots and retention happen. */
  private static final String BALLAST = "fde80001".repeat(120);

  private record Sample(Instant time, String client, Set<String> held) {}

  @TempDir Path folder;
  private final Random random = new Random(SEED);
  private final int port = Ports.free();
  private final Map<String, AuditedNode> nodes = new TreeMap<>();
  private final List<HoldingClient> clients = new ArrayList<>();
  private final List<Sample> samples = new ArrayList<>();
  private final Map<String, Integer> outcomes = new TreeMap<>();
  private String template;
  private int med = 7;
  private int marks;

  @AfterEach
  void stop() throws IOException {
    for (HoldingClient client : clients) {
      client.close();
    }
    nodes.values().forEach(AuditedNode::close);
  }

  @Test
  void advertisedRoutesMatchTheSocketsAcrossSnapshotsRetentionAFailoverAndARestart()
      throws Exception {
    template = FILE.formatted(folder, Ports.free(), Ports.free(), Ports.free(), port);
    for (String name : List.of("a", "b", "w")) {
      start(name);
    }
    connect();
    churn(3);
    med = 9;
    nodes
        .values()
        .forEach(each -> each.node.reload(ConfigurationFile.parse(template.formatted(med))));
    churn(1);
    String first = owner();
    nodes.remove(first).close();
    connect();
    assertThat(nodes.get(owner()).ask("audit events").out())
        .contains("moved from " + first + " to " + owner());
    churn(1);
    start(first);

    churn(3);

    assertThat(outcomes).as("seed " + SEED).containsKeys("matched", "retention");
    for (String name : List.of("a", "b")) {
      assertThat(nodes.get(name).ask("audit verify").text()).contains("intact");
    }
  }

  private void start(String name) throws IOException {
    nodes.put(name, new AuditedNode(template.formatted(med), name));
  }

  private String owner() {
    return String.valueOf(nodes.get("w").node.cluster().reflectors().get(0).owner());
  }

  private void connect() throws IOException {
    for (HoldingClient client : clients) {
      client.close();
    }
    clients.clear();
    Waiting.until(() -> nodes.containsKey(owner()));
    for (String address : List.of("127.1.0.1", "127.1.0.2", "127.2.0.1")) {
      await()
          .atMost(Duration.ofMinutes(2))
          .ignoreExceptions()
          .until(
              () ->
                  clients.add(
                      new HoldingClient(
                          address, port, address.endsWith("2"), Family.IPV4_UNICAST)));
      clients.get(clients.size() - 1).update("00000000");
    }
  }

  private void churn(int rounds) throws Exception {
    for (int round = 0; round < rounds; round++) {
      marks++;
      for (HoldingClient client : clients) {
        for (int i = 100 + random.nextInt(200); i > 0; i--) {
          String prefix = "10.0." + random.nextInt(40) + ".0/24";
          if (random.nextInt(4) == 0) {
            client.withdraw(prefix);
          } else {
            client.announce(
                prefix,
                Attributes.PLAIN
                    .path(1 + random.nextInt(2), 1 + random.nextInt(3))
                    .localPref(100 + random.nextInt(2))
                    .med(random.nextInt(3))
                    .with(8, BALLAST));
          }
        }
        client.announce(client.address.replace("127.", "11.") + "/32", Attributes.PLAIN.med(marks));
      }
      Waiting.until(this::isQuiet);
      Instant time = AuditedNode.instant();
      clients.forEach(client -> samples.add(new Sample(time, client.address, client.held())));
      check();
    }
  }

  /** Every node has each client's last word, and each client holds what the live table owes it. */
  private boolean isQuiet() throws IOException {
    for (AuditedNode each : routers()) {
      if (each.node
              .routes(RouteQuery.ALL)
              .filter(
                  route -> route.prefix().startsWith("11.") && route.attributes().med() == marks)
              .count()
          < clients.size()) {
        return false;
      }
    }
    for (HoldingClient client : clients) {
      if (!client
          .held()
          .equals(
              HoldingClient.lines(
                  nodes
                      .get(owner())
                      .ask("show routes --json --advertised %s", client.address)
                      .objects()))) {
        return false;
      }
    }
    return true;
  }

  private List<AuditedNode> routers() {
    return Stream.of("a", "b").filter(nodes::containsKey).map(nodes::get).toList();
  }

  private void check() throws IOException {
    for (Sample sample : List.copyOf(samples)) {
      boolean newest = sample.time.equals(samples.get(samples.size() - 1).time);
      if (!newest && random.nextInt(3) > 0) {
        continue;
      }
      boolean kept = false;
      for (AuditedNode each : routers()) {
        AuditedNode.Outcome answer =
            each.ask("audit routes --json --at %s --advertised-to %s", sample.time, sample.client);
        String outcome =
            answer.err().contains("older than retention")
                ? "retention"
                : answer.err().contains("INCOMPLETE") ? "incomplete" : "matched";
        outcomes.merge(outcome, 1, Integer::sum);
        kept |= !outcome.equals("retention");
        if (outcome.equals("matched") || (newest && each == nodes.get(owner()))) {
          assertThat(HoldingClient.lines(answer.objects()))
              .as("seed %d, %s at %s", SEED, sample.client, sample.time)
              .isNotEmpty()
              .isEqualTo(sample.held);
        } else {
          assertThat(answer.status()).isNotZero();
        }
      }
      if (!kept) {
        samples.remove(sample);
      }
    }
  }
}
