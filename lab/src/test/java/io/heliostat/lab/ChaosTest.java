package io.heliostat.lab;

import static io.heliostat.lab.Eventually.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.heliostat.lab.chaos.Routers;
import io.heliostat.testing.Needs;
import java.io.IOException;
import java.nio.file.Path;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * Three nodes under steady churn, and a seeded schedule of faults. {@code lab/chaos} runs a long
 * one.
 */
class ChaosTest {
  private enum Fault {
    KILL,
    FREEZE,
    PARTITION,
    CUT,
    DRAIN,
    WIPE
  }

  private static final int FAULTS = Integer.getInteger("chaos.faults", Fault.values().length);
  private static final List<String> ROUTERS =
      IntStream.range(201, 205).mapToObj(Lab::address).toList();

  @RegisterExtension final Lab lab = new Lab();

  private final Random random = new Random(Long.getLong("chaos.seed", 1));
  private Cluster cluster;
  private Host routerHost;
  private Program routers;

  @Test
  void noStableRouteIsLostAndEverythingAgreesAfterwards() throws IOException, InterruptedException {
    start();
    List<Fault> deck = new ArrayList<>();
    for (int number = 1; number <= FAULTS; number++) {
      if (deck.isEmpty()) {
        deck.addAll(List.of(Fault.values()));
        Collections.shuffle(deck, random);
      }
      strike(number, deck.remove(0));
      cluster.undoFaults();
      cluster.awaitUp();
      awaitFlow();
      cluster.assertNeverTwoOwners();
    }
    assertEverythingAgrees();
  }

  private void start() {
    cluster = new Cluster(lab, "a", "b", "c");
    routerHost = lab.host("routers");
    routerHost.ip(
        Text.each(ROUTERS, address -> "address add " + address + "/24 dev eth0\n").strip());
    cluster.start(
        cluster.floatingReflector()
            + "peer-groups.clients { families = [ipv4-unicast], connect-retry = 1s }\n"
            + "peers = [\n"
            + Text.each(ROUTERS, address -> Node.peer("clients", address))
            + "]\n");
    List<String> command =
        new ArrayList<>(
            List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:+UseSerialGC",
                "-cp",
                Needs.projectRoot().resolve("lab/target/test-classes").toString(),
                Routers.class.getName()));
    command.addAll(ROUTERS);
    routers = routerHost.start("routers", command.toArray(String[]::new));
    awaitFlow();
  }

  /** Half of the faults last until routes flow again, and the others may end amid the failover. */
  private void strike(int number, Fault fault) throws IOException, InterruptedException {
    Node owner = cluster.owner();
    int choice = random.nextInt(5);
    Node victim = choice < 2 ? cluster.without(owner).get(choice) : owner;
    int millis = random.nextInt(-5000, 5000);
    System.out.printf(
        "%s fault %d: %s %s (owner %s), %s%n",
        LocalTime.now(ZoneOffset.UTC),
        number,
        fault,
        victim,
        owner,
        millis < 0 ? "until routes flow" : millis + " ms");
    switch (fault) {
      case KILL -> victim.kill();
      case FREEZE -> victim.freeze();
      case PARTITION ->
          lab.partition(
              List.of(victim.host),
              cluster.without(victim).stream().map(node -> node.host).toList());
      case CUT -> lab.cut(victim.host);
      case DRAIN -> victim.heliostat("drain", victim.toString());
      case WIPE -> {
        assertUndamaged(victim);
        victim.kill();
        victim.wipe();
      }
    }
    if (millis < 0) {
      awaitFlow();
    } else {
      Thread.sleep(millis);
    }
    if (fault == Fault.DRAIN) {
      victim.heliostat("undrain", victim.toString());
    }
  }

  /** Waits until changes made from now on have reached every router. */
  private void awaitFlow() {
    int now = Routers.clock();
    eventually(
        () -> {
          assertThat(routerHost.file(Routers.FLOW)).exists();
          assertThat(Integer.parseInt(Text.read(routerHost.file(Routers.FLOW)).strip()))
              .as("the clock of the last change that reached every router")
              .isGreaterThan(now);
        });
    assertThat(routers.lines()).noneMatch(line -> line.contains(Routers.VIOLATION));
  }

  private void assertEverythingAgrees() {
    Text.write(routerHost.file(Routers.SETTLE), "");
    eventually(
        () ->
            assertThat(routerHost.file(Routers.REFERENCE))
                .as("written once the routers agree")
                .exists());
    Set<String> reference = Set.copyOf(Text.wholeLines(routerHost.file(Routers.REFERENCE)));
    assertThat(reference).hasSizeGreaterThan(4000);
    cluster.awaitAgreement(cluster.nodes);
    for (Node node : cluster.nodes) {
      assertThat(table(node.api("routes"))).as("the table of %s", node).isEqualTo(reference);
      List<JsonNode> replayed =
          node.heliostat("audit", "routes", "--at", "now", "--json")
              .lines()
              .map(Text::json)
              .toList();
      assertThat(table(replayed)).as("the log of %s", node).isEqualTo(reference);
      node.heliostat("audit", "verify");
      assertUndamaged(node);
    }
    assertThat(routers.lines()).noneMatch(line -> line.contains(Routers.VIOLATION));
  }

  /** That alarm outlasts restarts, and no crash may look like damage. */
  private static void assertUndamaged(Node node) {
    assertThat(node.api("alarms").toString())
        .as("the alarms of %s", node)
        .doesNotContain("damaged");
  }

  private static Set<String> table(List<JsonNode> routes) {
    return routes.stream()
        .map(route -> route.path("prefix").asText() + " " + route.path("med").asText())
        .collect(Collectors.toSet());
  }
}
