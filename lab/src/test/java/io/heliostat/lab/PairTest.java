package io.heliostat.lab;

import static io.heliostat.family.Family.IPV4_UNICAST;
import static io.heliostat.family.Family.IPV6_UNICAST;
import static io.heliostat.lab.Eventually.eventually;
import static io.heliostat.lab.Node.CLUSTER_ID;
import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.lab.Wire.Message;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Two nodes and no witness, with a reflector pinned to each. The tests share them. */
class PairTest {
  @RegisterExtension static final Lab lab = new Lab();
  private static Cluster cluster;
  private static Bird bird;
  private static Router frr;
  private static Router onlyA;
  private static Router onlyB;

  @BeforeAll
  static void build() {
    cluster = new Cluster(lab, "a", "b");
    Node a = cluster.node("a");
    Node b = cluster.node("b");
    bird = new Bird(lab, "bird");
    bird.peerWith(a.address(), b.address());
    frr = new Frr(lab, "frr").peerWith(a.address(), b.address());
    onlyA = new Bird(lab, "only-a").peerWith(a.address());
    onlyB = new Frr(lab, "only-b").peerWith(b.address());
    List.of(bird, frr, onlyA, onlyB).forEach(router -> router.watched().start().announceOwn());
    cluster.start(
        Cluster.pinnedReflector("rr1", a)
            + Cluster.pinnedReflector("rr2", b)
            + "peer-groups.clients.ranges = [\"%s\"]\n".formatted(Lab.RANGE));
  }

  @BeforeEach
  void startHealthy() {
    cluster.recover();
  }

  @Test
  void clientsThatEachReachOneReflectorExchangeRoutes() {
    assertThat(onlyB.awaitRoute(onlyA.prefix()))
        .isEqualTo(onlyA.reflected(IPV4_UNICAST, CLUSTER_ID));
    assertThat(onlyA.awaitRoute(onlyB.prefix6()))
        .isEqualTo(onlyB.reflected(IPV6_UNICAST, CLUSTER_ID));
  }

  @ParameterizedTest
  @ValueSource(strings = {"a", "b"})
  void whenAClientLosesOneOfItsTwoSessionsTheOthersReceiveNothing(String name) {
    Node node = cluster.node(name);
    List<Router> others = List.of(frr, onlyA, onlyB);
    Watch watch = new Watch(lab, List.of(bird, frr, onlyA, onlyB));

    bird.birdc("disable " + Bird.protocol(node.address()));
    eventually(() -> assertThat(node.established(bird)).isFalse());
    watch.flush();
    bird.birdc("enable " + Bird.protocol(node.address()));
    watch.settle();

    for (Router other : others) {
      assertThat(watch.announcementsReceived(other)).as("announced to %s", other).isEmpty();
      assertThat(watch.withdrawalsReceived(other)).as("withdrawn from %s", other).isEmpty();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"a", "b"})
  void whenEitherNodeIsLostTheSurvivorKeepsItsSessionsAndGoesOnReflecting(String name) {
    Node lost = cluster.node(name);
    Node survivor = cluster.without(lost).get(0);
    List<Router> clients = List.of(bird, frr, name.equals("a") ? onlyB : onlyA);
    Watch watch = new Watch(lab, clients);

    lost.kill();

    cluster.awaitSeenDown(survivor, lost);
    eventually(() -> assertThat(cluster.hasQuorum(survivor)).isFalse());
    watch.flush();
    cluster.recover();
    watch.assertNothingLost();
    for (Router client : clients) {
      assertThat(watch.received(client, Message.OPEN))
          .noneMatch(open -> open.from(survivor.address()));
    }
  }
}
