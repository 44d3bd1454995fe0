package io.heliostat.lab;

import static io.heliostat.family.Family.IPV4_UNICAST;
import static io.heliostat.lab.Eventually.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.heliostat.lab.Wire.Field;
import io.heliostat.lab.Wire.Message;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A single node, and graceful restart in both directions. */
class RestartTest {
  private static final String LLGR_STALE = "65535:6";
  private static final String LONG_LIVED = "long lived graceful restart on;";

  @RegisterExtension final Lab lab = new Lab();
  private Node heliostat;

  @BeforeEach
  void build() {
    heliostat = new Node(lab);
  }

  @Test
  void clientsLoseNothingWhenTheNodeIsKilledOrStoppedAndComesBack() {
    List<Router> clients = Router.oneOfEach(lab);
    heliostat.configure(
        "peer-groups.clients.connect-retry = 2s\n" + Node.peers("clients", clients));
    clients.forEach(router -> join(router.watched()));
    heliostat.start();
    Watch watch = new Watch(lab, clients);

    heliostat.kill();
    heliostat.start();
    watch.assertNothingLost();

    heliostat.stop();
    heliostat.start();
    watch.assertNothingLost();

    // Not those on the loser of a collision, which may come when the restart is over.
    List<List<String>> sessions =
        watch.received(clients.get(0), Message.UPDATE).stream()
            .map(frame -> frame.values(Field.CONNECTION))
            .toList();
    assertThat(watch.received(clients.get(0), Message.OPEN))
        .filteredOn(open -> sessions.contains(open.values(Field.CONNECTION)))
        .hasSizeGreaterThanOrEqualTo(2)
        .allSatisfy(
            open ->
                assertThat(open.values(Field.RESTART_BIT, Field.FORWARDING_BIT)).containsOnly("1"));
  }

  /** Shows that the check which the other tests rely on can fail, with each of the daemons. */
  @Test
  void withoutGracefulRestartEveryClientLosesRoutes() {
    List<Router> clients = Router.oneOfEach(lab);
    heliostat.configure(
        "peer-groups.clients { connect-retry = 2s, graceful-restart.enabled = false }\n"
            + "end-of-rib-deferral = 0s\n"
            + Node.peers("clients", clients));
    clients.forEach(router -> join(router.watched()));
    heliostat.start();
    Watch watch = new Watch(lab, clients);

    heliostat.kill();

    for (Router client : clients) {
      Router other = clients.get((clients.indexOf(client) + 1) % clients.size());
      eventually(
          () ->
              assertThat(watch.lost(client))
                  .contains(Watch.network(other.prefix()), Watch.network(other.prefix6())));
    }
    heliostat.start();
    assertThatThrownBy(watch::assertNothingLost).hasMessageContaining("lost by bird");
  }

  @Test
  void theTableComesBackFromTheStoreAndPathsOfPeersThatDoNotReturnExpire() {
    heliostat.configure("end-of-rib-deferral = 2s").start();
    Router patient = join(new Bird(lab, "patient").with("graceful restart time 1200;"));
    Router hasty = join(new Bird(lab, "hasty").with("graceful restart time 8;"));
    Router staying = join(new Frr(lab, "staying"));
    for (Router source : List.of(patient, hasty)) {
      staying.awaitRoute(source.prefix());
      staying.awaitRoute(source.prefix6());
    }

    heliostat.kill();
    patient.kill();
    hasty.kill();
    heliostat.start();

    Router newcomer = join(new Bird(lab, "newcomer"));
    assertThat(newcomer.awaitRoute(patient.prefix()))
        .isEqualTo(patient.reflected(IPV4_UNICAST, Node.CLUSTER_ID));
    newcomer.awaitRoute(patient.prefix6());
    for (Router client : List.of(staying, newcomer)) {
      client.awaitNoRoute(hasty.prefix());
      client.awaitNoRoute(hasty.prefix6());
    }
    assertThat(heliostat.prefixes()).contains(patient.prefix()).doesNotContain(hasty.prefix());
    assertThat(staying.route(patient.prefix())).isPresent();
  }

  @Test
  void longLivedStaleRoutesAreKeptInBothDirections() {
    heliostat
        .configure(
            "peer-groups.clients.graceful-restart { restart-time = 2s, long-lived-time = 1h }")
        .start();
    Router source = join(new Bird(lab, "source").with(LONG_LIVED).with("graceful restart time 2;"));
    Router aware = join(new Bird(lab, "aware").with(LONG_LIVED));
    Router unaware = join(new Bird(lab, "unaware").with("long lived graceful restart off;"));
    aware.awaitRoute(source.prefix());
    unaware.awaitRoute(source.prefix());

    source.kill();
    awaitCommunities(aware, source.prefix(), source.community(), LLGR_STALE);
    unaware.awaitNoRoute(source.prefix());

    source.start();
    awaitCommunities(aware, source.prefix(), source.community());
    awaitCommunities(unaware, source.prefix(), source.community());

    heliostat.kill();
    awaitCommunities(aware, source.prefix(), source.community(), LLGR_STALE);
    unaware.awaitNoRoute(source.prefix());

    heliostat.start();
    awaitCommunities(aware, source.prefix(), source.community());
  }

  /** BIRD would take our connection, once it got through, for another restart. */
  @Test
  void noAttemptToDialOutlastsTheStartOfASession() {
    Router bird = new Bird(lab, "bird");
    bird.host.run(
        "nft",
        "table ip slow { chain in { type filter hook input priority 0; tcp dport 179 drop; }; }");
    heliostat.configure(Node.peers("clients", List.of(bird))).start();
    eventually(() -> assertThat(attemptsToDial()).isNotBlank());

    join(bird).awaitEstablished();

    assertThat(attemptsToDial()).isBlank();
  }

  private String attemptsToDial() {
    return heliostat.host.run("ss", "-Htn", "state", "syn-sent", "dport = 179");
  }

  private Router join(Router router) {
    return router.peerWith(heliostat.address()).start().announceOwn();
  }

  private static void awaitCommunities(Router router, String prefix, String... communities) {
    eventually(
        () ->
            assertThat(router.route(prefix).map(Route::communities).orElse(List.of()))
                .as("communities of %s at %s", prefix, router)
                .containsExactlyInAnyOrder(communities));
  }
}
