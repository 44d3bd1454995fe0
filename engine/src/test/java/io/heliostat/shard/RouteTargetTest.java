package io.heliostat.shard;

import static io.heliostat.testing.Attributes.PLAIN;
import static io.heliostat.testing.TestSettings.CLIENT;
import static io.heliostat.testing.TestSettings.with;
import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.family.Family;
import io.heliostat.testing.Attributes;
import io.heliostat.testing.Hex;
import io.heliostat.testing.Holdings;
import io.heliostat.testing.Rig;
import io.heliostat.testing.RigPeer;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** RFC 4684. A VPN route is known here by the last octet of its distinguisher. */
class RouteTargetTest {
  private static final String CONSTRAINED = Hex.families(Hex.VPNV4, Hex.RTC);
  private static final Attributes VPN =
      PLAIN.with(Attributes.NEXT_HOP, "00".repeat(8) + "c0000201");

  private final Rig rig = new Rig(Family.VPNV4, Family.RTC);
  private final RigPeer source = rig.client(1, Hex.families(Hex.VPNV4));
  private final RigPeer edge = rig.client(2, CONSTRAINED);

  @BeforeEach
  void announceFourRoutes() {
    announce(1, 1);
    announce(2, 1, 2);
    announce(3, 300);
    announce(4);
  }

  private void announce(int route, int... targets) {
    source.send(VPN.targets(targets).announce(Hex.VPNV4, Hex.vpn(16, route, "10.0.0.0/8")));
  }

  private static void join(RigPeer peer, String membership) {
    peer.send(PLAIN.announce(Hex.RTC, membership));
  }

  private static List<String> vpnNews(RigPeer peer) {
    return peer.news().stream()
        .filter(line -> line.matches("[+-]600000000000.*"))
        .map(line -> line.charAt(0) + line.substring(18, 19))
        .sorted()
        .toList();
  }

  @Test
  void joiningAndLeavingSendsOnlyTheDifferenceAndARouteStaysWhileAnyTargetMatches() {
    assertThat(vpnNews(edge)).isEmpty();
    join(edge, Hex.membership(2));
    assertThat(vpnNews(edge)).containsExactly("+2");
    join(edge, Hex.membership(1));
    assertThat(vpnNews(edge)).containsExactly("+1");
    edge.send(Hex.withdrawal(Hex.RTC, Hex.membership(1)));
    assertThat(vpnNews(edge)).containsExactly("-1");
    announce(2, 300);
    assertThat(vpnNews(edge)).containsExactly("-2");
  }

  @Test
  void theDefaultMembershipTakesEverythingAndAPartialOneItsRange() {
    join(edge, "58" + Hex.membership(0).substring(2, 24));
    assertThat(vpnNews(edge)).containsExactly("+1", "+2");
    join(edge, "20" + Hex.u32(65000));
    assertThat(vpnNews(edge)).containsExactly("+3");
    join(edge, "00");
    assertThat(vpnNews(edge)).containsExactly("+4");
    edge.send(Hex.withdrawal(Hex.RTC, "00" + "20" + Hex.u32(65000)));
    assertThat(vpnNews(edge)).containsExactly("-3", "-4");
  }

  @Test
  void aPeerWithoutTheFamilyGetsEverything() {
    assertThat(vpnNews(rig.client(3, Hex.families(Hex.VPNV4)))).hasSize(4);
  }

  @Test
  void everyClientHearsOfATargetAsOursEvenTheOneWhoseMembershipWon() {
    RigPeer other = rig.client(3, CONSTRAINED);
    join(edge, Hex.membership(1));
    join(other, Hex.membership(1));
    rig.settle();
    Holdings.Held ours =
        new Holdings.Held(PLAIN.nextHop(RigPeer.OUR_ADDRESS).reflected("10.0.0.9"), "");
    for (RigPeer peer : List.of(edge, other)) {
      assertThat(peer.holdings.routes())
          .containsEntry(new Holdings.Key(Hex.RTC, Hex.membership(1), 0), ours);
      assertThat(vpnNews(peer)).containsExactly("+1", "+2");
    }
  }

  @Test
  void aNonClientHearsOfAClientsTargetEvenIfItsOwnPathIsBetter() {
    RigPeer core = rig.peer(3, with(CLIENT, "client", false), CONSTRAINED);
    core.send(PLAIN.localPref(900).announce(Hex.RTC, Hex.membership(1)));
    join(edge, Hex.membership(1));
    rig.settle();
    assertThat(
            core.holdings
                .routes()
                .get(new Holdings.Key(Hex.RTC, Hex.membership(1), 0))
                .attributes())
        .isEqualTo(PLAIN.reflected("2.2.2.2"));
  }

  @Test
  void clientsHearOfANonClientsTargetEvenIfTheyAreNotSentEachOthersRoutes() {
    Rig meshed = new Rig(with(Rig.ROUTING, "clientToClient", false), "a", Family.RTC);
    meshed.serve("rr1");
    RigPeer other = meshed.client(1, CONSTRAINED);
    join(meshed.peer(3, with(CLIENT, "client", false), CONSTRAINED), Hex.membership(1));
    join(meshed.client(2, CONSTRAINED), Hex.membership(1));

    assertThat(other.news()).contains("+" + Hex.membership(1));
  }

  @Test
  void aLongLivedStaleMembershipOfAClientDoesNotHideANonClientsLiveOne() {
    edge.send(PLAIN.with(8, "ffff0006").announce(Hex.RTC, Hex.membership(1)));
    join(rig.peer(3, with(CLIENT, "client", false), CONSTRAINED), Hex.membership(1));

    assertThat(rig.client(4, CONSTRAINED).news()).contains("+" + Hex.membership(1));
  }

  @Test
  void peersThatWantDifferentTargetsShareOneEncoding() {
    List<RigPeer> peers = IntStream.range(3, 43).mapToObj(n -> rig.client(n, CONSTRAINED)).toList();
    for (int i = 0; i < peers.size(); i++) {
      join(peers.get(i), Hex.membership(1000 + i));
      join(peers.get(i), Hex.membership(500 + i % 2));
    }
    peers.forEach(RigPeer::news);
    int before = rig.chunks();

    announce(5, 500);
    announce(6, 501);
    announce(7, 500, 501);

    for (int i = 0; i < peers.size(); i++) {
      assertThat(vpnNews(peers.get(i))).containsExactly(i % 2 == 0 ? "+5" : "+6", "+7");
    }
    assertThat(rig.chunks() - before).as("one for them, one for the source's group").isEqualTo(2);
  }

  @Test
  void morePeersThanShareASliceAllGetAndLoseTheirRoutes() {
    List<RigPeer> peers =
        IntStream.range(3, 153).mapToObj(n -> rig.client(n, CONSTRAINED)).toList();
    for (int i = 0; i < peers.size(); i++) {
      join(peers.get(i), Hex.membership(1000 + i));
      join(peers.get(i), Hex.membership(2));
    }
    assertThat(peers).allSatisfy(peer -> assertThat(vpnNews(peer)).containsExactly("+2"));

    announce(2, 1149);

    assertThat(vpnNews(peers.get(149))).containsExactly("+2");
    assertThat(peers.subList(0, 149))
        .allSatisfy(peer -> assertThat(vpnNews(peer)).containsExactly("-2"));
  }

  @Test
  void endOfRibWaitsUntilThePeerHasNamedItsTargetsOrAMinuteHasPassed() {
    RigPeer silent = rig.client(3, CONSTRAINED);
    join(edge, Hex.membership(1));
    assertThat(edge.news()).doesNotContain("end " + Hex.VPNV4);
    edge.send(Hex.endOfRib(Hex.RTC));
    assertThat(edge.news()).containsExactly("end " + Hex.VPNV4);
    assertThat(silent.news()).doesNotContain("end " + Hex.VPNV4);
    rig.advance(Duration.ofSeconds(60));
    assertThat(silent.news()).containsExactly("end " + Hex.VPNV4);
  }
}
