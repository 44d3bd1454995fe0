package io.heliostat.lab;

import static io.heliostat.lab.Eventually.eventually;
import static io.heliostat.lab.Eventually.eventuallySeen;
import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.lab.chaos.Lag;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicReference;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * Faults that no router may notice, with replication 50 ms late, 3% of all frames lost and another
 * clock on each node. {@code lab/non-stop} runs many, and the controls.
 */
class NonStopTest {
  private enum Blow {
    MOVE,
    SIGTERM,
    KILL,
    KILL_THE_HEIR_TOO,
    FREEZE,
    CUT,
    KILL_STANDBY,
    CUT_STANDBY,
    KILL_THIRD,
    ROLLING_RESTART
  }

  private static final List<Blow> KINDS = kinds(System.getProperty("nonstop.kinds", ""));
  private static final int FAULTS = Integer.getInteger("nonstop.faults", KINDS.size());
  private static final int LAG_MILLIS = 50;

  /**
   * An older kernel cannot, and amid random loss a hold time of 9 s then runs out now and again.
   */
  private static final boolean LIMITS_RETRANSMISSION =
      Files.exists(Path.of("/proc/sys/net/ipv4/tcp_rto_max_ms"));

  private static final int LOSS_PERCENT =
      Integer.getInteger("nonstop.loss", LIMITS_RETRANSMISSION ? 3 : 0);

  /** Which segments get past the gate unseen, to show that the test then fails. */
  private static final String CONTROL = System.getProperty("nonstop.control", "");

  @RegisterExtension final Lab lab = new Lab();

  private final Random random = new Random(Long.getLong("nonstop.seed", 1));
  private Cluster cluster;
  private WatchfulRouters routers;

  private static List<Blow> kinds(String names) {
    return names.isEmpty()
        ? List.of(Blow.values())
        : Stream.of(names.split(",", -1)).map(Blow::valueOf).toList();
  }

  @Test
  void noSessionIsResetAndEveryTableStaysExact() throws IOException, InterruptedException {
    Lab.needs("iptables");
    cluster = Cluster.onTwoNetworks(lab, "a", "b", "c");
    for (Node node : cluster.nodes) {
      impair(node);
    }
    try (WatchfulRouters all = new WatchfulRouters(lab)) {
      routers = all;
      cluster.start(
          """
          reflectors.rr1 {
            router-id = "%1$s", listen = ["%1$s:179", "[%2$s]:179"], nodes = [a, b, c], non-stop = true
            address { ips = ["%1$s/24", "%2$s/64"], device = eth0 }
          }
          """
                  .formatted(Cluster.FLOATING, WatchfulRouters.FLOATING6)
              + routers.settings());
      routers.start();
      if (LOSS_PERCENT > 0) {
        lab.faults().lose(LOSS_PERCENT);
      }

      List<Blow> deck = new ArrayList<>();
      for (int fault = 1; fault <= FAULTS; fault++) {
        if (deck.isEmpty()) {
          deck.addAll(KINDS);
          Collections.shuffle(deck, random);
        }
        Node owner = awaitProtected();
        Thread.sleep(300 + random.nextInt(500)); // So that the fault meets the churn at any point.
        System.out.printf(
            "%s fault %d: %s (owner %s)%n",
            LocalTime.now(ZoneOffset.UTC), fault, deck.get(0), owner);
        strike(deck.remove(0), owner);
        awaitProtected();
        routers.assertUndisturbed();
        cluster.assertNeverTwoOwners();
      }
    }
    cluster.nodes.forEach(Node::stop);
    for (Node node : cluster.nodes) {
      assertThat(node.host.run("iptables", "-t", "mangle", "-S")).doesNotContain("HELIOSTAT");
    }
  }

  private void impair(Node node) throws IOException {
    int number = cluster.nodes.indexOf(node);
    node.ownClock().set(Duration.ofMinutes(40L * number));
    if (!CONTROL.isEmpty()) {
      bypassGate(node);
    }
    // With 2 a node's TCP timestamps lack the random offset that the others' have.
    node.host.run("sysctl", "-w", "net.ipv4.tcp_timestamps=" + (1 + number % 2));
    Program lag = node.host.startJava("lag", Lag.class, List.of("1", Integer.toString(LAG_MILLIS)));
    eventually(() -> assertThat(lag.lines()).contains(Lag.READY));
    node.host.run("iptables", "-A", "INPUT", "-i", "eth1", "-j", "NFQUEUE", "--queue-num", "1");
  }

  /** Narrows the node's rules as it sets them. Only a segment with a message has the PSH flag. */
  private static void bypassGate(Node node) throws IOException {
    String gated =
        switch (CONTROL) {
          case "input" -> "--tcp-flags PSH PSH";
          case "output" -> "! --tcp-flags PSH PSH";
          default -> throw new IllegalArgumentException("the control is input or output");
        };
    Path folder = Files.createDirectory(node.host.file("bin"));
    for (String tool : List.of("iptables-restore", "ip6tables-restore")) {
      String script =
          "#!/bin/sh\nsed 's/-j NFQUEUE/%s &/' | %s \"$@\"\n"
              .formatted(gated, Lab.daemon(tool, tool));
      Files.setPosixFilePermissions(
          Text.write(folder.resolve(tool), script), PosixFilePermissions.fromString("rwx------"));
    }
    node.withCommandPrefix(List.of("env", "PATH=" + folder + ":" + System.getenv("PATH")));
  }

  private void strike(Blow blow, Node owner) {
    Node standby =
        eventuallySeen(() -> cluster.standby(owner), node -> assertThat(node).isPresent())
            .orElseThrow();
    Node third =
        cluster.without(owner).stream().filter(node -> node != standby).findAny().orElseThrow();
    switch (blow) {
      case MOVE -> {
        Node target = random.nextBoolean() ? standby : third;
        owner.post("move?reflector=rr1&node=" + target).result();
        assertThat(cluster.owner()).isSameAs(target);
      }
      case SIGTERM -> owner.stop();
      case KILL -> lose(owner, owner::kill);
      case KILL_THE_HEIR_TOO -> {
        lose(owner, owner::kill);
        cluster.undoFaults();
        Node heir = awaitProtected();
        lose(heir, heir::kill);
      }
      case FREEZE -> lose(owner, owner::freeze);
      case CUT -> lose(owner, () -> lab.faults().cut(owner.host));
      case KILL_STANDBY -> loseStandby(owner, standby::kill, third);
      case CUT_STANDBY -> loseStandby(owner, () -> lab.faults().cut(standby.host), third);
      case KILL_THIRD -> {
        third.kill();
        cluster.awaitSeenDown(owner, third);
        assertThat(owner.api("peers?local=true"))
            .noneMatch(peer -> peer.path("protected").asBoolean());
      }
      case ROLLING_RESTART -> {
        for (Node node : cluster.nodes) {
          node.stop();
          node.launch();
          awaitProtected();
        }
      }
    }
    cluster.undoFaults();
  }

  private void lose(Node owner, Runnable fault) {
    fault.run();
    cluster.awaitTakeOverFrom(owner);
  }

  private void loseStandby(Node owner, Runnable fault, Node next) {
    fault.run();
    eventually(() -> assertThat(cluster.standby(owner)).contains(next));
    if (LIMITS_RETRANSMISSION) {
      String sockets = routers.socketsToDaemons(owner);
      assertThat(
              Pattern.compile("\\brto:(\\d+)")
                  .matcher(sockets)
                  .results()
                  .map(found -> Integer.valueOf(found.group(1))))
          .as("retransmission timeouts after segments have waited")
          .isNotEmpty()
          .allMatch(millis -> millis < 2000);
    }
  }

  /**
   * Waits until all nodes are ready and see each other, and all sessions are protected. Returns the
   * owner.
   */
  private Node awaitProtected() {
    AtomicReference<Node> owner = new AtomicReference<>();
    eventually(
        Eventually.PATIENCE,
        Duration.ofMillis(400),
        () -> {
          routers.requireFirstSessions();
          for (Node node : cluster.nodes) {
            assertThat(node.readiness()).as("%s", node).isEqualTo("200 ready");
            assertThat(node.api("cluster").get(0).path("nodes").findValuesAsText("state"))
                .as("the nodes, as %s sees them", node)
                .isNotEmpty()
                .doesNotContain("down");
          }
          owner.set(cluster.owner());
          assertThat(owner.get().api("peers?local=true"))
              .filteredOn(peer -> peer.path("protected").asBoolean())
              .hasSize(WatchfulRouters.SESSIONS);
        });
    return owner.get();
  }
}
