package io.heliostat.shard;

import static io.heliostat.testing.Attributes.PLAIN;
import static io.heliostat.testing.TestSettings.CLIENT;
import static io.heliostat.testing.TestSettings.with;
import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.family.Family;
import io.heliostat.settings.RouteChecks;
import io.heliostat.testing.Attributes;
import io.heliostat.testing.Hex;
import io.heliostat.testing.Rig;
import io.heliostat.testing.RigPeer;
import io.heliostat.view.Route;
import io.heliostat.view.RouteQuery;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Routes that are well formed, and by their own RFC of no use. */
class ServiceRulesTest {
  private static final String EVPN = "001946";
  private static final String MVPN = "000105";
  private static final String RD = "0000fde800000001";
  private static final String MAC =
      "0221" + RD + "00".repeat(14) + "30020000000001" + "00" + "000641";
  private static final String V6 = "20010db8000000000000000000000001";
  private static final String FEC = "0001040a000001000701000400000001";
  private static final Map<Family, String> NLRI =
      Map.of(
          Family.IPV4_UNICAST,
          "100a01",
          Family.VPNV4,
          Hex.vpn(16, 1, "10.1.0.0/16"),
          Family.EVPN,
          "0311" + RD + "00000000200a000001",
          Family.IPV4_MVPN,
          "010c" + RD + "0a000001");

  private final Rig rig = new Rig(NLRI.keySet().toArray(Family[]::new));
  private final String families = Hex.families(Hex.IPV4, Hex.VPNV4, EVPN, MVPN);
  private final RigPeer checked = rig.client(1, families);
  private final RigPeer unchecked =
      rig.peer(2, with(CLIENT, "checks", with(RouteChecks.INTERNAL, "services", false)), families);

  ServiceRulesTest() {
    // They could not parse each other's routes.
    checked.pace = RigPeer.Pace.FULL;
    unchecked.pace = RigPeer.Pace.FULL;
  }

  private static String announcement(Family family, Attributes attributes, String nlri) {
    return (family == Family.VPNV4 ? attributes.with(3, "0000000000000000c0000201") : attributes)
        .announce(Hex.u16(family.afi()) + Hex.u8(family.safi()), nlri);
  }

  private List<Route> from(int peer, Family family) {
    return rig.routes(family, RouteQuery.ALL).stream()
        .filter(route -> route.peer().getAddress()[3] == peer)
        .toList();
  }

  private void assertJudged(Family family, Attributes attributes, String fault) {
    for (RigPeer peer : List.of(checked, unchecked)) {
      peer.send(announcement(family, PLAIN, NLRI.get(family)));
      peer.send(announcement(family, attributes, NLRI.get(family)));
    }
    assertThat(from(1, family)).hasSize(fault == null ? 1 : 0);
    assertThat(checked.problems)
        .hasSize(fault == null ? 0 : 1)
        .allMatch(line -> line.contains(fault));
    assertThat(from(2, family)).hasSize(1);
    assertThat(unchecked.problems).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "22, 0000000000,",
    "22, 00000000000a000001, does not fit its type",
    "22, 00010000000a000001000000010a000001,",
    "22, 00010000000a00000100000001, does not fit its type",
    "22, 000200000006" + FEC + ",",
    "22, 000200000007" + FEC + ", does not fit its type",
    "22, 000700000007" + FEC + ",",
    "22, 000700000008" + FEC + "00, does not fit its type",
    "22, 0007000000, does not fit its type",
    "22, 00030000000a000001e8000001,",
    "22, 00040000000a000001, does not fit its type",
    "22, 0006000000" + V6 + ", another family than the next hop",
    "22, 000b00000001,",
    "27, 0a000001000641,",
    "27, 0a000001000641e0000001000651, no unicast address",
    "27, " + V6 + "000641, another family than the next hop",
  })
  void aMulticastTunnelNeedsAnIdentifierOfItsType(int type, String value, String fault) {
    assertJudged(Family.IPV4_MVPN, PLAIN.with(type, value), fault);
  }

  @ParameterizedTest
  @CsvSource({
    "VPNV4, 0000, 0013, 201010001030, true",
    "VPNV4, 0001, 0013, 201010001030, false", // The bits that went into the label are still set.
    "VPNV4, 0001, 0013, 201010000000, true",
    "VPNV4, 0000, 0013, 201010000030, false", // An offset without a length.
    "VPNV4, 0000, 0013, 201018001830, false", // More bits than a label has.
    "EVPN, 0000, 0015, 201018001830, true",
    "IPV4_UNICAST, 0000, 0013, 201010001030, false",
    "VPNV4, 0000, 0013, 201008001030, false", // Beyond the function.
    "VPNV4, 0000, 0013, 404010000000, false",
    "VPNV4, 0000, 0013, 201010100000, false", // End.DT4 takes no argument.
    "VPNV4, 0000, ffff, 201010100000, false", // Nobody can know what the argument means.
    "VPNV4, 0000, 0001, 201010100000, false",
    "EVPN, 0000, 0044, 201010100000, true",
    "EVPN, 0000, 0018, 201010100000, true",
  })
  void anSrv6ServiceNeedsAValidSid(
      Family family, String function, String behaviour, String structure, boolean valid) {
    String sid = "00" + "20010db80001" + function + "00".repeat(8) + "00" + behaviour + "00";
    String service = "050022" + "00" + "01001e" + sid + "010006" + structure;
    assertJudged(family, PLAIN.with(40, service), valid ? null : "no valid SID");
  }

  private static String tunnel(int type, String... endpoints) {
    StringBuilder value = new StringBuilder();
    for (String endpoint : endpoints) {
      value.append("06").append(Hex.u8(4 + Hex.size(endpoint))).append("00000000").append(endpoint);
    }
    return Hex.u16(type) + Hex.u16(value.length() / 2) + value;
  }

  @Test
  void aTunnelWithoutOneSoundEndpointIsRemovedAndTheOthersStay() {
    String sound =
        tunnel(8, "00010a000001")
            + tunnel(2, "0000")
            + tunnel(8, "0019ab")
            + tunnel(8, "0019ab", "00010a000001")
            + tunnel(4000);
    String unsound =
        tunnel(8)
            + tunnel(8, "0000", "0000")
            + tunnel(8, "00010a0000")
            + tunnel(8, "00017f000001")
            + tunnel(8, "0002fe80" + "00".repeat(13) + "01");
    RigPeer receiver = rig.client(3, "");

    checked.announce("10.2.0.0/16", PLAIN.with(23, unsound + sound + unsound));
    assertThat(receiver.route("10.2.0.0/16").get(23)).isEqualTo(sound);

    checked.withdraw("10.2.0.0/16");
    assertJudged(Family.IPV4_UNICAST, PLAIN.with(23, unsound), "usable egress endpoint");
  }

  private static String prefixRoute(int last, int esi, int gateway, int label) {
    return "0522"
        + RD
        + ("00".repeat(9) + Hex.u8(esi))
        + "00000000"
        + ("20" + Hex.ip("10.0.0." + last))
        + Hex.u32(gateway)
        + ("0000" + Hex.u8(label));
  }

  @ParameterizedTest
  @CsvSource({
    "1, 0, 0, , true",
    "0, 1, 0, , true",
    "0, 0, 1, , true",
    "0, 0, 0, 020000000001, true",
    "0, 1, 0, ffffffffffff, true",
    "1, 1, 1, , false",
    "0, 0, 0, , false",
    "0, 0, 1, 010000000001, false",
  })
  void anEvpnPrefixNeedsOneOverlayIndexOrALabel(
      int esi, int gateway, int label, String mac, boolean valid) {
    Attributes attributes = PLAIN.with(16, mac == null ? null : "0603" + mac);
    String others = prefixRoute(2, 0, 1, 0);
    checked.send(PLAIN.announce(EVPN, prefixRoute(1, 0, 0, 1)));
    for (RigPeer peer : List.of(checked, unchecked)) {
      peer.send(
          attributes.announce(
              EVPN, others + prefixRoute(1, esi, gateway, label) + NLRI.get(Family.EVPN)));
    }

    assertThat(from(1, Family.EVPN)).hasSize(valid ? 3 : 2);
    assertThat(checked.problems)
        .hasSize(valid ? 0 : 1)
        .allMatch(line -> line.contains("10.0.0.1/32"));
    assertThat(from(2, Family.EVPN)).hasSize(3);
  }

  @ParameterizedTest
  @CsvSource({
    "IPV4_MVPN, 0512" + RD + "200a00000120e8010101, SSM group",
    "IPV4_MVPN, 052a" + RD + "80" + V6 + "80ff3e0000000000000000000080000001, SSM group",
    "IPV4_MVPN, 0512" + RD + "200a00000120ef010101,",
    "EVPN, 0221" + RD + "0000000000000000000000000000" + "00000000000000" + "00000641, 48 bits",
  })
  void aRouteThatNobodyMayUseIsIgnoredAndItsNeighbourIsNot(Family family, String nlri, String why) {
    checked.send(announcement(family, PLAIN, nlri + NLRI.get(family)));

    assertThat(from(1, family)).hasSize(why == null ? 2 : 1);
    assertThat(checked.problems).hasSize(why == null ? 0 : 1).allMatch(line -> line.contains(why));
  }

  @ParameterizedTest
  @CsvSource({"000a, 1, 0", "000a, 17, 1", "0008, 1, 1", "000a030c000000000008, 1, 1"})
  void theBottomOfStackBitIsNoLabelInMpls(String encapsulations, int label, int routes) {
    checked.send(
        PLAIN
            .with(16, "030c00000000" + encapsulations)
            .announce(EVPN, prefixRoute(1, 0, 0, label)));
    assertThat(from(1, Family.EVPN)).hasSize(routes);
  }

  @ParameterizedTest
  @CsvSource({V6 + "000641,", "ff020000000000000000000000000001000641, no unicast address"})
  void peDistinguisherLabelsAreIpv6BehindAnIpv6NextHop(String labels, String fault) {
    assertJudged(Family.IPV4_MVPN, PLAIN.with(3, V6).with(27, labels), fault);
  }

  @ParameterizedTest
  @CsvSource({"0102030405060708, ''", "0000000000000001c0000201, ''", "c0000201, c0000201"})
  void aFlowSpecNextHopIsNeverAFault(String sent, String kept) {
    Rig flows = new Rig(Family.IPV4_FLOWSPEC);
    RigPeer peer = flows.client(1, Hex.families("000185"));
    peer.send(PLAIN.with(3, sent).announce("000185", "0301080a"));
    assertThat(peer.problems).isEmpty();
    assertThat(flows.routes(Family.IPV4_FLOWSPEC, RouteQuery.ALL))
        .singleElement()
        .satisfies(
            route ->
                assertThat(route.attributes().nextHop())
                    .isEqualTo(kept.isEmpty() ? "" : "192.0.2.1"));
  }

  @Test
  void aStaticMacBeatsAnyMove() {
    checked.send(PLAIN.with(16, "0600000000000009").announce(EVPN, MAC));
    unchecked.send(PLAIN.with(16, "0600010000000000").announce(EVPN, MAC));

    assertThat(from(2, Family.EVPN)).singleElement().matches(Route::best);
  }

  @Test
  void aMulticastVpnNextHopIsOneAddress() {
    checked.send(PLAIN.with(3, V6 + V6).announce(MVPN, NLRI.get(Family.IPV4_MVPN)));

    assertThat(checked.problems).containsExactly("MP_REACH_NLRI has a next hop of 32 bytes");
  }

  @ParameterizedTest
  @CsvSource({
    ", 1, 2",
    "2, 1, 1",
    "4294967295, 0, 2",
    "0, 4294967295, 1",
    "2147483648, 2147483647, 1",
    "7, 7, 1"
  })
  void theLatestMoveOfAMacWinsWhateverItsLocalPref(Long first, long second, int winner) {

    checked.send(
        PLAIN
            .localPref(200)
            .with(16, first == null ? null : "06000000" + Hex.u32(first))
            .announce(EVPN, MAC));
    unchecked.send(PLAIN.with(16, "06000000" + Hex.u32(second)).announce(EVPN, MAC));

    assertThat(from(winner, Family.EVPN)).singleElement().matches(Route::best);
  }
}
