package io.heliostat.bmp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.heliostat.family.Family;
import io.heliostat.fixture.LoopbackNode;
import io.heliostat.fixture.ScriptedPeer;
import io.heliostat.net.Addresses;
import io.heliostat.view.Route;
import io.heliostat.view.RouteAttributes;
import io.heliostat.view.RouteQuery;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BmpExportTest {
  private static final String KEYS =
      """
      bmp { collectors = "127.0.0.1:%d", statistics-interval = 200ms }
      bmp.tables = [pre-policy, post-policy, loc-rib, adj-rib-out]
      policies.in { rules = [{ match.as-path = "%d", action = reject }], default = accept }
      policies.out { rules = [{ match.as-path = "%d", action = reject }], default = accept }
      peer-groups.clients { import = in, export = out }
      """;

  @TempDir Path folder;
  private Collector collector;
  private LoopbackNode reflector;
  private BmpExport bmp;

  @BeforeEach
  void startNode() throws IOException {
    collector = new Collector();
    reflector = new LoopbackNode(folder, KEYS.formatted(collector.port(), 1, 2));
    bmp = export(Duration.ofMinutes(5));
  }

  @AfterEach
  void stop() throws IOException {
    bmp.close();
    reflector.close();
    collector.close();
  }

  private BmpExport export(Duration patience) {
    return new BmpExport(
        reflector.node.instruments(),
        new BmpExport.Pace(Duration.ofMillis(20), patience, patience));
  }

  @Test
  void everyTableFollowsRandomChangesPolicyReloadsAndSessionLosses() throws IOException {
    List<ScriptedPeer> peers = new ArrayList<>();
    for (int i = 0; i < 3; i++) {
      peers.add(reflector.connect("127.0.0." + (11 + i), i == 0));
    }
    bmp.maintain();
    collector.follow(collector.accept());
    Random random = new Random(7);
    for (int round = 0; round < 12; round++) {
      for (int change = 0; change < 150; change++) {
        ScriptedPeer peer = peers.get(random.nextInt(3));
        String prefix = "10." + random.nextInt(40) + ".0.0/16";
        if (random.nextInt(10) < (round % 3 == 2 ? 9 : 4)) {
          peer.withdraw(prefix, random.nextInt(2));
        } else {
          peer.announce(prefix, random.nextInt(2), 100 + random.nextInt(2), 1 + random.nextInt(4));
        }
      }
      if (round % 4 == 1) {
        reflector.reload(
            KEYS.formatted(collector.port(), 1 + round % 3, 4 - round % 2 - round % 3));
      } else if (round % 4 == 3) {
        ScriptedPeer lost = peers.get(round % 3);
        lost.close();
        eventually().until(() -> !reflector.isEstablished(lost.address));
        peers.set(round % 3, reflector.connect(lost.address, round % 3 == 0));
      }
      awaitMirror(peers, round);
    }
    assertThat(collector.events()).noneMatch(event -> event.startsWith("wrong"));
  }

  @Test
  void aSessionIsReportedWithItsOwnOpenItsCountsAndWhyItEnded() throws IOException {
    ScriptedPeer polite = reflector.connect("127.0.0.11", false);
    ScriptedPeer abrupt = reflector.connect("127.0.0.12", false);
    polite.announce("10.0.0.0/8", 0, 100, 64500);
    bmp.maintain();
    collector.follow(collector.accept());
    awaitEvents(
        "up 127.0.0.11 " + HexFormat.of().formatHex(polite.open),
        "end-of-rib pre 127.0.0.11 ipv4-unicast",
        "end-of-rib out 127.0.0.12 ipv6-unicast",
        "end-of-rib loc-rib ipv4-unicast",
        "statistics 127.0.0.11 7=1",
        "statistics 127.0.0.12 15=1");
    assertThat(collector.events().get(0)).startsWith("initiation").endsWith("rr1");

    polite.shutDown("maintenance");
    abrupt.close();
    awaitEvents("down 127.0.0.11 reason 3", "down 127.0.0.12 reason 4");

    assertThat(reflector.reload("")).contains("bmp changed");
    bmp.maintain();
    assertThat(bmp.status()).isEmpty();
    awaitEvents("termination");
  }

  @Test
  void aPeerThatRestartsIsClosedByUsAndItsKeptRoutesCountOnce() throws IOException {
    ScriptedPeer before = reflector.connectGraceful("127.0.0.11");
    before.announce("10.1.0.0/16", 0, 100, 64500);
    before.announce("10.2.0.0/16", 0, 100, 64500);
    bmp.maintain();
    collector.follow(collector.accept());
    awaitEvents("statistics 127.0.0.11 7=2");

    ScriptedPeer after = reflector.connectGraceful("127.0.0.11");
    after.announce("10.2.0.0/16", 0, 100, 64501);
    after.announce("10.3.0.0/16", 0, 100, 64501);
    awaitEvents("down 127.0.0.11 reason 2", "statistics 127.0.0.11 7=3");
    assertThat(collector.table("pre 127.0.0.11")).hasSize(3);
    assertThat(collector.events()).doesNotContain("statistics 127.0.0.11 7=4");

    after.errAndShutDown();
    awaitEvents("down 127.0.0.11 reason 1");
  }

  @Test
  void theLocRibsOpenOffersLabelStacks() throws IOException {
    bmp.close();
    reflector.close();
    reflector =
        new LoopbackNode(
            folder,
            KEYS.formatted(collector.port(), 1, 2)
                + "peer-groups.clients.families = [ipv4-unicast, ipv4-labeled]");
    bmp = export(Duration.ofMinutes(5));
    bmp.maintain();
    collector.follow(collector.accept());
    eventually()
        .untilAsserted(
            () ->
                assertThat(collector.events())
                    .anyMatch(
                        event -> event.startsWith("up loc-rib") && event.contains("0804000104ff")));
  }

  @Test
  void aCollectorThatReconnectsGetsTheTablesAgainWithRoutesOfAnySize() throws IOException {
    ScriptedPeer peer = reflector.connect("127.0.0.11", false);
    peer.announce("10.0.0.0/8", 0, 100, IntStream.range(1, 2000).toArray());
    bmp.maintain();
    Socket first = collector.follow(collector.accept());
    awaitMirror(List.of(peer), 0);

    first.close();
    collector.follow(collector.accept());

    awaitMirror(List.of(peer), 1);
    assertThat(collector.table("loc-rib")).containsKey("10.0.0.0/8#0");
  }

  @Test
  void routingGoesOnPastACollectorThatReadsNothingWhichIsThenDropped() throws IOException {
    ScriptedPeer source = reflector.connect("127.0.0.11", false);
    reflector.connect("127.0.0.12", false);
    bmp = export(Duration.ofMillis(500));
    bmp.maintain();
    collector.accept();
    // Four tables of these are several times what the two sockets can hold.
    int[] path = IntStream.range(10, 810).toArray();
    for (int i = 0; i < 1500; i++) {
      source.announce("10." + i / 256 + "." + i % 256 + ".0/24", 0, 100, path);
      path[0]++;
    }

    eventually().until(() -> reflector.node.peers().get(1).families().get(0).sent() == 1500);
    eventually().until(() -> bmp.status().get(0).sentBytes() > 0);
    assertThat(bmp.status().get(0).connected()).isTrue();

    AtomicInteger drops = new AtomicInteger();
    eventually()
        .pollInterval(Duration.ofMillis(5))
        .until(
            () -> {
              bmp.maintain();
              return drops.addAndGet(bmp.status().get(0).connected() ? 0 : 1) > 0;
            });
    assertThat(reflector.isEstablished("127.0.0.12")).isTrue();
  }

  /** Each peer sends a marker last, so the comparison is of tables that have come to rest. */
  private void awaitMirror(List<ScriptedPeer> peers, int round) throws IOException {
    for (ScriptedPeer peer : peers) {
      peer.announce(peer.address + "/32", 0, 1000 + round, 64999);
    }
    eventually()
        .untilAsserted(
            () -> {
              Map<String, RouteAttributes> best = collector.table("loc-rib");
              for (ScriptedPeer peer : peers) {
                assertThat(best.get(peer.address + "/32#0"))
                    .isNotNull()
                    .extracting(marker -> String.valueOf(marker.localPref()))
                    .isEqualTo(String.valueOf(1000 + round));
                assertMirrored(peer.address);
              }
              assertThat(best).isEqualTo(table(null, null, Route::best, false));
            });
  }

  private void assertMirrored(String peer) {
    InetAddress address = Addresses.parse(peer);
    assertThat(collector.table("pre " + peer)).isEqualTo(table(address, null, any -> true, true));
    assertThat(collector.table("post " + peer))
        .isEqualTo(table(null, null, route -> route.peer().equals(address), true));
    assertThat(collector.table("out " + peer)).isEqualTo(table(null, address, any -> true, true));
  }

  private Map<String, RouteAttributes> table(
      InetAddress from, InetAddress to, Predicate<Route> wanted, boolean pathIds) {
    return reflector
        .node
        .routes(new RouteQuery(Family.IPV4_UNICAST, null, false, from, to, false))
        .filter(wanted)
        .collect(
            Collectors.toMap(
                route -> route.prefix() + "#" + (pathIds ? route.pathId() : 0), Route::attributes));
  }

  private void awaitEvents(String... events) {
    eventually().untilAsserted(() -> assertThat(collector.events()).contains(events));
  }

  private static ConditionFactory eventually() {
    return await().atMost(Duration.ofMinutes(1));
  }
}
