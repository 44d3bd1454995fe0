package io.heliostat.session;

import static io.heliostat.testing.Attributes.PLAIN;
import static io.heliostat.testing.TestSettings.CLIENT;
import static io.heliostat.testing.TestSettings.with;
import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.decision.Feasibility;
import io.heliostat.event.Role;
import io.heliostat.event.RouteBatch;
import io.heliostat.event.Session;
import io.heliostat.family.Family;
import io.heliostat.net.Addresses;
import io.heliostat.net.Bytes;
import io.heliostat.testing.Attributes;
import io.heliostat.testing.Hex;
import io.heliostat.testing.Rig;
import io.heliostat.testing.RigPeer;
import io.heliostat.wire.AttributeSet;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** RFC 8955 section 6 and RFC 9117 section 4. The rules come from 127.1.0.1. */
class FlowGateTest {
  private static final String NET = "10.1.2.0/24";

  private final Rig rig = new Rig(Family.IPV4_UNICAST, Family.VPNV4);
  private final RigPeer own = rig.client(1, Hex.families(Hex.IPV4, Hex.VPNV4));
  private final RigPeer other = rig.client(2, "");
  private final List<String> passed = new ArrayList<>();
  private final List<String> log = new ArrayList<>();
  private Family family = Family.IPV4_FLOWSPEC;
  private FlowGate gate = gate(Role.CLIENT);

  private FlowGate gate(Role role) {
    Session.Retention none = new Session.Retention(false, false, false, false, false, 0, 0, 0, 0);
    return new FlowGate(
        family,
        new Session(1, Addresses.parse("127.1.0.1"), null, 1, 64500, role, false, "", 0, none),
        this::note,
        log::add);
  }

  private void note(byte[] batch) {
    RouteBatch routes = new RouteBatch(family.format());
    for (routes.open(batch, false); routes.nextRun(); ) {
      while (routes.nextRoute()) {
        passed.add(routes.announces() ? "in" : "out");
      }
    }
  }

  private static byte[] rule(String components) {
    return Hex.bytes(Hex.u8(Hex.size(components)) + components);
  }

  private void announce(String components, Attributes attributes) {
    byte[] set = Hex.bytes("00" + attributes.with(3, null).hex());
    byte[] nlri = rule(components);
    Bytes batch = new Bytes();
    RouteBatch.announce(batch, new AttributeSet().wrap(set, 0, set.length), nlri, 0, nlri.length);
    gate.take(batch.toArray());
  }

  private Feasibility verdicts(FlowGate.Review review) {
    rig.settle();
    return new Feasibility(
        review.claims(), rig.shard(family.validatedBy()).rib().routes().freeze());
  }

  private void review() {
    FlowGate.Review review = gate.beginReview();
    gate.conclude(review, verdicts(review));
  }

  @ParameterizedTest
  @CsvSource({
    "10.1.0.0/16, , ,",
    "10.1.2.0/24, 10.0.0.0/8, 7,",
    "0.0.0.0/0, 10.1.3.0/24, 7,",
    "10.1.0.0/16, 10.1.2.128/25, 64500,",
    "10.2.0.0/16, , , no unicast route covers its destination",
    "10.1.2.0/25, , , no unicast route covers its destination",
    "10.0.0.0/8, 10.1.0.0/16, 64500, is from 127.1.0.2",
    "10.1.0.0/16, 10.1.2.255/32, 7, a part of its destination has a route from another AS",
  })
  void aRuleNeedsItsSendersRouteAndNoOtherAsWithinIt(
      String sendersRoute, String othersRoute, Long othersAs, String fault) {
    own.announce(sendersRoute, PLAIN);
    if (othersRoute != null) {
      other.announce(othersRoute, PLAIN.path(othersAs));
    }
    announce("01" + Hex.prefix(NET), PLAIN);
    assertThat(passed).isEmpty();

    review();
    assertThat(passed).containsExactly(fault == null ? "in" : "out");
    assertThat(log)
        .hasSize(fault == null ? 0 : 1)
        .allMatch(line -> line.contains(NET) && line.contains(fault));
  }

  @Test
  void aRuleFromWithinTheAsNeedsOnlyADestination() {
    other.announce("10.0.0.0/8", PLAIN);
    announce("01" + Hex.prefix(NET), PLAIN.path());
    announce("01" + Hex.prefix("11.0.0.0/8"), PLAIN.path());
    announce("038106", PLAIN.path());
    review();

    assertThat(passed).containsExactly("in", "in", "out");
    assertThat(log).singleElement().asString().contains("no destination prefix");
  }

  @Test
  void reflectedRoutesAreMatchedByTheirOriginator() {
    other.announce(NET, PLAIN.originator("7.7.7.7"));
    announce("01" + Hex.prefix(NET), PLAIN.originator("7.7.7.7"));
    review();

    assertThat(passed).containsExactly("in");
  }

  @Test
  void anExternalRuleMustStartWithTheAsOfTheRoute() {
    gate = gate(Role.EXTERNAL);
    rig.peer(
            1,
            with(with(with(CLIENT, "remoteAs", 64500), "client", false), "importPolicy", "all"),
            "")
        .announce(NET, PLAIN);
    announce("01" + Hex.prefix(NET), PLAIN);
    announce("01" + Hex.prefix(NET) + "038106", PLAIN.path(7));
    announce("01" + Hex.prefix(NET) + "038111", PLAIN.with(2, ""));
    review();

    assertThat(passed).containsExactly("in", "out", "out");
  }

  @Test
  void aVpnRuleGoesByTheRoutesOfItsDistinguisher() {
    family = Family.VPNV4_FLOWSPEC;
    gate = gate(Role.CLIENT);
    own.send(PLAIN.with(3, "0000000000000000c0000201").announce(Hex.VPNV4, Hex.vpn(16, 1, NET)));
    announce("0000000000000001" + "01" + Hex.prefix(NET), PLAIN);
    announce("0000000000000002" + "01" + Hex.prefix(NET), PLAIN);
    review();

    assertThat(passed).containsExactly("in", "out");
  }

  @Test
  void onlyAChangedVerdictIsPassedOn() {
    announce("01" + Hex.prefix(NET), PLAIN);
    review();
    own.announce(NET, PLAIN);
    review();
    review();
    own.withdraw(NET);
    review();

    assertThat(passed).containsExactly("out", "in", "out");
  }

  @Test
  void aWithdrawalOvertakesAReviewAndAMarkerWaitsForOne() {
    byte[] nlri = rule("01" + Hex.prefix(NET));
    announce("01" + Hex.prefix(NET), PLAIN.path());
    FlowGate.Review review = gate.beginReview();
    Bytes withdrawal = new Bytes();
    RouteBatch.withdraw(withdrawal, nlri, 0, nlri.length);
    gate.take(withdrawal.toArray());
    announce("01" + Hex.prefix("11.0.0.0/8"), PLAIN.path());
    gate.endOfRib(() -> passed.add("end"));

    gate.conclude(review, verdicts(review));
    assertThat(passed).containsExactly("out");
    review();
    assertThat(passed).containsExactly("out", "in", "end");
  }

  @Test
  void aRefreshWithdrawsOnlyWhatItDoesNotBringAgainHoweverItsMarkersCome() {
    announce("0108" + "0a", PLAIN.path());
    announce("0108" + "0b", PLAIN.path());
    review();
    gate.resending(false);
    for (int round = 0; round < 2; round++) {
      gate.resending(true);
      gate.resending(true);
      announce("0108" + "0a", PLAIN.path());
      gate.resending(false);
    }

    assertThat(passed).containsExactly("in", "in", "out");
    assertThat(gate.beginReview().claims()).singleElement().asString().contains("10.0.0.0/8");
  }

  @ParameterizedTest
  @CsvSource({"32768, 480", "0, 9400"})
  void whatItHoldsAndWhatAReviewBuildsAreBounded(int padding, int about) {
    Attributes attributes = PLAIN.path().with(200, "00".repeat(padding));
    for (int i = 0; i < about * 1.1; i++) {
      announce("0120" + Hex.u32(i), attributes);
    }

    assertThat(gate.beginReview().claims()).hasSizeBetween(about - about / 20, about + about / 20);
    assertThat(log).isNotEmpty().allMatch(line -> line.contains("more than 16 MiB"));
  }
}
