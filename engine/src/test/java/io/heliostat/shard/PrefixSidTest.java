package io.heliostat.shard;

import static io.heliostat.testing.Attributes.PLAIN;
import static io.heliostat.testing.TestSettings.CLIENT;
import static io.heliostat.testing.TestSettings.with;
import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.family.Family;
import io.heliostat.settings.Fragility;
import io.heliostat.settings.PeerSettings;
import io.heliostat.settings.RouteChecks;
import io.heliostat.testing.Attributes;
import io.heliostat.testing.Hex;
import io.heliostat.testing.Rig;
import io.heliostat.testing.RigPeer;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The Prefix-SID attribute (RFC 8669, 9252). */
class PrefixSidTest {
  private static final String LABELED = "000104";
  private static final String ROUTE = "28000101" + "0a01";
  private static final String INDEX = "010007" + "000000" + "00000065";
  private static final String SRV6 =
      "050019" + "00" + "010015" + "00" + Hex.ip("2001:db8::4") + "00" + "0013" + "00";
  private static final String OFFER = Hex.families(Hex.IPV4, LABELED, Hex.VPNV4);
  private static final PeerSettings IN_THE_DOMAIN =
      with(
          with(with(with(CLIENT, "remoteAs", 64500), "client", false), "importPolicy", "all"),
          "exportPolicy",
          "all");
  private static final PeerSettings OUTSIDE = with(IN_THE_DOMAIN, "checks", RouteChecks.EXTERNAL);

  private final Rig rig = new Rig(Family.IPV4_UNICAST, Family.IPV4_LABELED, Family.VPNV4);
  private final RigPeer client = rig.client(1, OFFER);
  private final RigPeer inside = rig.peer(2, IN_THE_DOMAIN, OFFER);
  private final RigPeer outside = rig.peer(3, OUTSIDE, OFFER);

  /** The attribute of each route that a peer holds, or "none". */
  private List<String> sidsAt(RigPeer peer) {
    rig.settle();
    return peer.holdings.routes().values().stream()
        .map(held -> held.attributes().values().getOrDefault(40, "none"))
        .toList();
  }

  @Test
  void anIndexLeavesTheAsOnlyWithASetting() {
    client.send(PLAIN.with(40, INDEX).announce(LABELED, ROUTE));
    assertThat(sidsAt(inside)).containsExactly(INDEX);
    assertThat(sidsAt(outside)).containsExactly("none");
  }

  @Test
  void anIndexEntersTheAsOnlyWithASetting() {
    outside.send(PLAIN.with(40, INDEX).announce(LABELED, ROUTE));
    assertThat(sidsAt(client)).containsExactly("none");
    inside.send(PLAIN.with(40, INDEX).announce(LABELED, ROUTE));
    assertThat(sidsAt(client)).containsExactly(INDEX);
  }

  @Test
  void aVpnRouteNeverCrossesWithoutItsSrv6Service() {
    Attributes service = PLAIN.with(3, "0000000000000000c0000201").with(40, SRV6);
    outside.send(service.announce(Hex.VPNV4, Hex.vpn(3, 1, "10.1.0.0/16")));
    assertThat(sidsAt(client)).isEmpty();
    assertThat(outside.problems).singleElement().asString().contains("allow-prefix-sid");

    client.send(service.announce(Hex.VPNV4, Hex.vpn(3, 1, "10.2.0.0/16")));
    assertThat(sidsAt(inside)).containsExactly(SRV6);
    assertThat(sidsAt(outside)).isEmpty();
  }

  @Test
  void aServiceDoesNotStayBehindOurNextHop() {
    RigPeer behindUs = rig.peer(4, with(IN_THE_DOMAIN, "nextHopSelf", true), OFFER);
    client.announce("10.1.0.0/16", PLAIN.with(40, SRV6));
    assertThat(sidsAt(inside)).containsExactly(SRV6);
    assertThat(sidsAt(behindUs)).containsExactly("none");
  }

  @Test
  void aFragilePeerIsSparedNoRouteOverAServiceThatIsFilteredAnyway() {
    RigPeer fragile = rig.peer(4, with(OUTSIDE, "fragile", Fragility.ALWAYS), OFFER);
    String twoSids = "050031" + "00" + SRV6.substring(8).repeat(2);
    client.announce("10.1.0.0/16", PLAIN.with(40, twoSids));
    assertThat(sidsAt(fragile)).containsExactly("none");
  }

  @Test
  void aLabeledRouteLosesOneThatHasNoIndex() {
    client.send(PLAIN.with(40, "030008" + "0000003e80001f40").announce(LABELED, ROUTE));
    assertThat(sidsAt(inside)).containsExactly("none");
    assertThat(client.problems).singleElement().asString().contains("without a label index");
  }
}
