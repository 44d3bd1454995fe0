package io.heliostat.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.common.collect.Sets;
import io.heliostat.family.Family;
import io.heliostat.feed.Feed;
import io.heliostat.feed.FeedSession;
import io.heliostat.feed.FeedSettings;
import io.heliostat.fixture.Tool;
import io.heliostat.mrt.MrtReader;
import io.heliostat.testing.Attributes;
import io.heliostat.testing.Needs;
import io.heliostat.testing.Waiting;
import io.heliostat.transport.Ports;
import io.heliostat.view.PeerStatus;
import io.heliostat.view.Route;
import io.heliostat.view.RouteQuery;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Recorded routes go in, and come out again for bgpdump and for BIRD. */
class AuditInteropTest {
  @TempDir Path folder;
  private final int port = Ports.free();

  private AuditedNode node() throws IOException {
    return new AuditedNode(
        """
        heliostat {
          as = 65000
          data-dir = "%s"
          reflectors.rr1 { router-id = "10.0.0.1", listen = "127.0.0.1:%d" }
          peer-groups.all { ranges = ["127.0.0.0/8"], families = [ipv4-unicast, ipv6-unicast] }
        }
        """
            .formatted(folder.resolve("data"), port),
        null);
  }

  /** Prefix, AS path, origin, next hop, MED and communities of what a file leaves standing. */
  private Set<String> dumped(Path file) throws Exception {
    Path text = folder.resolve("dump.txt");
    Tool.run("", "bgpdump", "-m", "-O", text.toString(), file.toString());
    Set<String> routes = new HashSet<>();
    for (String line : Files.readAllLines(text)) {
      String[] field = line.split("\\|", -1);
      int path = field[0].endsWith("_AP") ? 7 : 6;
      if (field.length > path + 5) {
        routes.add(
            String.join(
                "|",
                field[5],
                field[path],
                field[path + 1],
                field[path + 2],
                field[path + 4],
                field[path + 5]));
      }
    }
    return routes;
  }

  @Test
  void aCorpusTableComesOutAsItWentIn() throws Exception {
    Path corpus = Needs.corpus("mrt/bview.20020722.2337.gz");
    Set<String> recorded = dumped(corpus);
    InetSocketAddress target = new InetSocketAddress(InetAddress.getLoopbackAddress(), port);
    try (AuditedNode node = node();
        MrtReader reader = MrtReader.open(corpus);
        FeedSession session = FeedSession.open(new FeedSettings(target, null, 65000, 0))) {
      long sent = Feed.play(reader, null, session, count -> {}).changes();
      Waiting.until(
          () ->
              node.node.peers().get(0).families().stream()
                      .mapToLong(PeerStatus.FamilyStatus::received)
                      .sum()
                  == sent);
      node.ask("audit export -o %s", folder.resolve("table.mrt")).text();
      node.ask("audit export --from 2001-01-01 -o %s", folder.resolve("updates.mrt")).text();
    }
    for (String name : List.of("table.mrt", "updates.mrt")) {
      assertThat(Sets.symmetricDifference(dumped(folder.resolve(name)), recorded).stream().limit(9))
          .as(name)
          .isEmpty();
    }
    assertThat(recorded).hasSizeGreaterThan(100_000);
  }

  @Test
  void bgpdumpFindsBothEndsOfTheSessionInAnUpdate() throws Exception {
    Path file = folder.resolve("updates.mrt");
    try (AuditedNode node = node();
        HoldingClient client = new HoldingClient("127.1.0.1", port, false, Family.IPV4_UNICAST)) {
      churn(new Random(1), node, client, 1);
      node.ask("audit export --from 2001-01-01 -o %s", file).text();
    }
    assertThat(Tool.run("", "bgpdump", file.toString()))
        .contains("FROM: 127.1.0.1 AS65000", "TO: 127.0.0.1 AS65000");
  }

  @Test
  void birdEndsWithTheSameTableAfterAReplay() throws Exception {
    int birdPort = Ports.free();
    Path config =
        Files.writeString(
            folder.resolve("bird.conf"),
            """
        log "%s" all;
        router id 10.0.0.9;
        protocol bgp {
          local 127.0.0.1 port %d as 65000;
          neighbor 127.0.0.99 as 65000;
          strict bind; passive; rr client;
          ipv4 { import all; export none; };
        }
        """
                .formatted(folder.resolve("bird.log"), birdPort));
    String control = folder.resolve("bird.ctl").toString();
    Process bird =
        new ProcessBuilder(Tool.path("bird"), "-f", "-c", config.toString(), "-s", control)
            .inheritIO()
            .start();
    try (AuditedNode node = node();
        HoldingClient one = new HoldingClient("127.1.0.1", port, false, Family.IPV4_UNICAST);
        HoldingClient two = new HoldingClient("127.1.0.2", port, false, Family.IPV4_UNICAST)) {
      Random random = new Random(1);
      churn(random, node, one, 1);
      Instant from = AuditedNode.instant();
      churn(random, node, two, 2);
      churn(random, node, one, 3);
      Set<String> expected =
          node.node
              .routes(RouteQuery.ALL)
              .filter(Route::best)
              .map(
                  route ->
                      route.prefix()
                          + " "
                          + route.attributes().nextHop()
                          + " "
                          + route.attributes().localPref())
              .collect(Collectors.toSet());
      await()
          .atMost(Duration.ofMinutes(1))
          .ignoreExceptions()
          .until(() -> Tool.run("", "birdc", "-s", control, "show protocols").contains("Passive"));
      CompletableFuture<AuditedNode.Outcome> replay =
          CompletableFuture.supplyAsync(
              () -> node.ask("audit replay --to 127.0.0.1:%d --from %s --speed 4", birdPort, from),
              task -> new Thread(task).start());
      await()
          .atMost(Duration.ofMinutes(1))
          .failFast(() -> assertThat(replay).isNotDone())
          .untilAsserted(
              () ->
                  assertThat(
                          Pattern.compile(
                                  "(?s)([\\d.]+/\\d+).*?next_hop: (\\S+).*?local_pref: (\\d+)")
                              .matcher(Tool.run("", "birdc", "-s", control, "show route all"))
                              .results()
                              .map(
                                  route ->
                                      route.group(1) + " " + route.group(2) + " " + route.group(3)))
                      .hasSizeGreaterThan(50)
                      .containsExactlyInAnyOrderElementsOf(expected));
      bird.destroy();
      assertThat(replay.get().out()).contains("it gets the winners");
    } finally {
      bird.destroy();
      bird.waitFor();
    }
  }

  private static void churn(Random random, AuditedNode node, HoldingClient client, int round)
      throws IOException {
    for (int i = 0; i < 300; i++) {
      String prefix = "10.0." + random.nextInt(200) + ".0/24";
      if (random.nextInt(3) == 0) {
        client.withdraw(prefix);
      } else {
        client.announce(prefix, Attributes.PLAIN.localPref(100 + random.nextInt(50)));
      }
    }
    String last = "11.0." + round + ".0/24";
    client.announce(last, Attributes.PLAIN.localPref(100));
    Waiting.until(
        () -> node.node.routes(RouteQuery.ALL).anyMatch(route -> route.prefix().equals(last)));
  }
}
