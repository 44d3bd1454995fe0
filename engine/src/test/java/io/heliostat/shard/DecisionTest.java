package io.heliostat.shard;

import static io.heliostat.testing.Attributes.PLAIN;
import static io.heliostat.testing.Attributes.segment;
import static io.heliostat.testing.TestSettings.CLIENT;
import static io.heliostat.testing.TestSettings.with;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Collections2;
import io.heliostat.family.Family;
import io.heliostat.net.Addresses;
import io.heliostat.net.IpPrefix;
import io.heliostat.settings.PeerSettings;
import io.heliostat.testing.Attributes;
import io.heliostat.testing.Hex;
import io.heliostat.testing.Rig;
import io.heliostat.testing.RigPeer;
import io.heliostat.topology.Topology;
import io.heliostat.view.RouteQuery;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Each step of the decision, set against the steps that follow it, in every order of arrival. */
class DecisionTest {
  private static final String NET = "10.1.0.0/16";

  /** Peer N announces the Nth attributes. Returns the winning peer. */
  private static int winner(Attributes... paths) {
    List<Integer> winners =
        Collections2.permutations(IntStream.rangeClosed(1, paths.length).boxed().toList()).stream()
            .map(
                order -> {
                  Rig rig = new Rig(Family.IPV4_UNICAST);
                  for (int peer : order) {
                    rig.client(peer, "").announce(NET, paths[peer - 1]);
                    rig.settle();
                  }
                  return bestPeer(rig);
                })
            .distinct()
            .toList();
    assertThat(winners).hasSize(1);
    return winners.get(0);
  }

  private static int bestPeer(Rig rig) {
    return rig.routes(Family.IPV4_UNICAST, with(RouteQuery.ALL, "bestOnly", true))
        .get(0)
        .peer()
        .getAddress()[3];
  }

  @Test
  void higherLocalPrefBeatsAShorterPath() {
    assertThat(winner(PLAIN, PLAIN.localPref(3_000_000_000L).path(1, 2, 3))).isEqualTo(2);
  }

  @Test
  void aShorterPathBeatsABetterOrigin() {
    assertThat(winner(PLAIN.path(1, 2), PLAIN.with(1, "02"))).isEqualTo(2);
  }

  @Test
  void aSetCountsAsOneAndAConfederationSegmentAsNone() {
    assertThat(
            winner(
                PLAIN.path(1, 2, 3),
                PLAIN.with(2, segment(3, 7, 8, 9) + segment(2, 1) + segment(1, 4, 5, 6))))
        .isEqualTo(2);
  }

  @Test
  void aBetterOriginBeatsALowerMed() {
    assertThat(winner(PLAIN.with(1, "01"), PLAIN.med(9))).isEqualTo(2);
  }

  @Test
  void medCountsOnlyWithinANeighbouringAsAndAMissingOneIsZero() {
    assertThat(winner(PLAIN.med(1), PLAIN)).isEqualTo(2);
    assertThat(winner(PLAIN.path(1).med(9), PLAIN.path(2).med(1))).isEqualTo(1);
  }

  @Test
  void medIsDeterministic() {
    assertThat(winner(PLAIN.path(1).med(9), PLAIN.path(2).med(5), PLAIN.path(1).med(1)))
        .isEqualTo(2);
  }

  @Test
  void theNeighbouringAsIsFoundPastConfederationSegments() {
    assertThat(
            winner(
                PLAIN.with(2, segment(3, 7) + segment(2, 1)).med(9),
                PLAIN.with(2, segment(3, 8) + segment(2, 1)).med(1)))
        .isEqualTo(2);
  }

  @Test
  void theIdentifierComesBeforeTheClusterListLength() {
    assertThat(
            winner(
                PLAIN.originator("2.2.2.2").clusters("9.9.9.9"),
                PLAIN.originator("1.1.1.1").clusters("9.9.9.9", "8.8.8.8")))
        .isEqualTo(2);
    assertThat(winner(PLAIN.originator("200.0.0.1"), PLAIN)).isEqualTo(2);
  }

  @Test
  void theClusterListLengthComesBeforeThePeerAddress() {
    Attributes reflected = PLAIN.originator("7.7.7.7");
    assertThat(winner(reflected.clusters("9.9.9.9", "8.8.8.8"), reflected.clusters("9.9.9.9")))
        .isEqualTo(2);
    assertThat(winner(reflected.clusters("9.9.9.9"), reflected.clusters("8.8.8.8"))).isEqualTo(1);
  }

  private static Attributes aigp(long metric) {
    return PLAIN.with(26, "01000b" + String.format("%016x", metric));
  }

  @Test
  void aigpComesAfterLocalPrefAndBeforeThePathLength() {
    assertThat(winner(PLAIN, aigp(-2).path(1, 2, 3))).isEqualTo(2);
    assertThat(winner(aigp(20), aigp(10).path(1, 2, 3))).isEqualTo(2);
    assertThat(winner(aigp(Long.MIN_VALUE), aigp(10))).isEqualTo(2);
    assertThat(winner(aigp(10), PLAIN.localPref(101))).isEqualTo(2);
  }

  @Test
  void aLongLivedStaleRouteLosesToAnyOther() {
    assertThat(winner(PLAIN.localPref(900).with(8, "ffff0006"), PLAIN.localPref(1))).isEqualTo(2);
  }

  @Test
  void anExternalRouteBeatsAnInternalOne() {
    Rig rig = new Rig(Family.IPV4_UNICAST);
    rig.client(1, "").announce(NET, PLAIN);
    rig.peer(2, with(with(CLIENT, "remoteAs", 64500), "importPolicy", "all"), "")
        .announce(NET, PLAIN);
    assertThat(bestPeer(rig)).isEqualTo(2);
  }

  private static Command topology(long westToExit1, boolean withWest) {
    Topology.Builder builder =
        new Topology.Builder().node("exit1").node("exit2").node("island").node("east");
    builder
        .attach("exit1", IpPrefix.parse("192.0.2.1/32"), 0)
        .attach("exit2", IpPrefix.parse("192.0.2.2/32"), 0);
    builder
        .attach("island", IpPrefix.parse("192.0.2.3/32"), 0)
        .link("east", "exit1", 50)
        .link("east", "exit2", 10);
    if (withWest) {
      builder.node("west").link("west", "exit1", westToExit1).link("west", "exit2", 50);
    }
    return new Command.SetTopology(builder.build(), List.of());
  }

  @Test
  void eachLocationGetsItsNearestExitAndFollowsTheTopology() {
    Rig rig = new Rig(Family.IPV4_UNICAST);
    rig.toAll(topology(10, true));
    PeerSettings inTheWest = with(CLIENT, "locations", List.of("west", "east"));
    RigPeer west = rig.peer(8, inTheWest, "");
    RigPeer east = rig.peer(9, with(CLIENT, "locations", List.of("east")), "");
    IntStream.rangeClosed(1, 3)
        .forEach(
            exit ->
                rig.client(exit, "")
                    .announce(
                        NET, PLAIN.nextHop("192.0.2." + exit).localPref(exit == 3 ? 200 : 100)));
    assertThat(exitOf(west)).isEqualTo("192.0.2.1");
    assertThat(exitOf(east)).isEqualTo("192.0.2.2");
    east.holdings.takeLog();

    rig.toAll(topology(90, true));
    assertThat(exitOf(west)).isEqualTo("192.0.2.2");
    rig.toAll(topology(10, true));
    assertThat(exitOf(west)).isEqualTo("192.0.2.1");
    rig.toAll(topology(10, false));
    assertThat(exitOf(west)).as("from its backup location").isEqualTo("192.0.2.2");
    assertThat(east.news()).isEmpty();
  }

  @Test
  void aLocationThatHasLostItsLinksGivesWayToItsBackupOrToNone() {
    Rig rig = new Rig(Family.IPV4_UNICAST);
    rig.toAll(topology(10, true));
    RigPeer backedUp = rig.peer(8, with(CLIENT, "locations", List.of("island", "east")), "");
    RigPeer alone = rig.peer(9, with(CLIENT, "locations", List.of("island")), "");
    rig.client(1, "").announce(NET, PLAIN.nextHop("192.0.2.1"));
    rig.client(2, "").announce(NET, PLAIN.nextHop("192.0.2.2"));
    assertThat(exitOf(backedUp)).isEqualTo("192.0.2.2");
    assertThat(exitOf(alone)).isEqualTo("192.0.2.1");
  }

  private static String exitOf(RigPeer peer) {
    return Addresses.format(Hex.bytes(peer.route(NET).get(Attributes.NEXT_HOP)), 0, 4);
  }
}
