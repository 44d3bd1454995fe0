package io.heliostat.lab;

import static io.heliostat.family.Family.EVPN;
import static io.heliostat.family.Family.IPV4_FLOWSPEC;
import static io.heliostat.family.Family.IPV4_UNICAST;
import static io.heliostat.family.Family.IPV6_LABELED;
import static io.heliostat.family.Family.VPNV4;
import static io.heliostat.lab.Eventually.eventually;
import static io.heliostat.lab.ScriptedReflector.END_OF_RIB;
import static io.heliostat.lab.ScriptedReflector.prefix;
import static io.heliostat.lab.ScriptedReflector.reach;
import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.family.Family;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * What docs/clients.md says of the daemons as graceful-restart helpers. Heliostat plays no part.
 */
class ClientBehaviourTest {
  private static final int BEFORE = 1;
  private static final int AFTER = 2;
  private static final int LONG = 240;
  private static final int SHORT = 6;

  @RegisterExtension final Lab lab = new Lab();
  private ScriptedReflector reflector;
  private Router bird;
  private Router frr;
  private Router gobgp;
  private Router openbgpd;
  private List<Router> all;

  @BeforeEach
  void build() {
    reflector = new ScriptedReflector(lab);
    bird = new Bird(lab, "bird").with("graceful restart aware;"); // Its default.
    frr = new Frr(lab, "frr");
    gobgp = new GoBgp(lab, "gobgp");
    openbgpd = new OpenBgpd(lab, "openbgpd");
    all = List.of(bird, frr, gobgp, openbgpd);
  }

  @Test
  void allButGoBgpHelpByDefaultAndFlushIfTheForwardingBitIsClear() {
    Router shipped = new GoBgp(lab, "gobgp-as-shipped").asShipped();
    establish(
        List.of(bird, frr, gobgp, openbgpd, shipped), reflector.open(LONG, LONG, true, false));

    reflector.hangUp();

    shipped.awaitNoRoute(prefix(BEFORE));
    awaitDown(all);
    assertThat(holders(all)).isEqualTo(all);

    reflector.deliver(all, reflector.open(LONG, LONG, false, false), AFTER, "");

    eventually(() -> assertThat(holders(all)).containsExactly(gobgp));
  }

  @Test
  void aNewConnectionReplacesTheSessionExceptAtGoBgp() throws IOException {
    String open = reflector.open(LONG, LONG, true, false);
    establish(all, open);

    reflector.deliver(List.of(bird, frr, openbgpd), open, AFTER, "");
    reflector.dial(gobgp, open + reflector.announce(AFTER)).exitStatus();

    assertThat(holders(all)).isEqualTo(all);
    assertThat(gobgp.route(prefix(AFTER))).isEmpty();
    assertThat(gobgp.established(reflector.host.address())).isTrue();
  }

  @Test
  void whenTheHoldTimerExpiresFrrAndGoBgpKeepRoutesAndBirdOnlyIfLongLived() {
    Router longLived = new Bird(lab, "bird-long-lived").with("long lived graceful restart on;");
    establish(List.of(longLived), reflector.open(SHORT, LONG, true, true));
    establish(all, reflector.open(SHORT, LONG, true, false));
    List<Router> routers = List.of(bird, frr, gobgp, openbgpd, longLived);

    awaitDown(routers);

    eventually(() -> assertThat(holders(routers)).containsExactly(frr, gobgp, longLived));
  }

  @Test
  void openBgpdWaitsForEndOfRibOnlyForTheRestartTime() {
    String open = reflector.open(LONG, SHORT, true, false);
    establish(List.of(openbgpd), open);

    reflector.deliver(List.of(openbgpd), open, AFTER, "");

    openbgpd.awaitNoRoute(prefix(BEFORE));
    assertThat(openbgpd.route(prefix(AFTER))).isPresent();
  }

  @Test
  void frrKeepsVpnRoutesButNoEvpnLabeledOrFlowSpecRoutes() {
    Family[] families = {IPV4_UNICAST, VPNV4, EVPN, IPV6_LABELED, IPV4_FLOWSPEC};
    reflector.families = List.of(families);
    String hop = reflector.self();
    String label = "000641";
    String distinguisher = "0000fde800000001";
    establish(
        List.of(frr.families(families)),
        reflector.open(LONG, LONG, true, false)
            + reach(VPNV4, "00".repeat(8) + hop, "70" + label + distinguisher + "c61209")
            + reach(EVPN, hop, "0311" + distinguisher + "0000000020" + hop)
            + reach(IPV6_LABELED, "fd000009" + "00".repeat(11) + "01", "38" + label + "20010db8")
            + reach(IPV4_FLOWSPEC, "", "050118c61209"));
    assertThat(families).allSatisfy(f -> assertThat(frr.routeCount(f)).as("%s", f).isOne());

    reflector.hangUp();

    awaitDown(List.of(frr));
    eventually(
        () ->
            assertThat(families)
                .filteredOn(family -> frr.routeCount(family) == 1)
                .containsExactly(IPV4_UNICAST, VPNV4));
  }

  private void establish(List<Router> routers, String open) {
    routers.forEach(router -> router.peerWith(reflector.host.address()).passive().start());
    reflector.deliver(routers, open, BEFORE, END_OF_RIB);
  }

  private void awaitDown(List<Router> routers) {
    eventually(() -> assertThat(routers).noneMatch(r -> r.established(reflector.host.address())));
  }

  private static List<Router> holders(List<Router> routers) {
    return routers.stream().filter(router -> router.route(prefix(BEFORE)).isPresent()).toList();
  }
}
