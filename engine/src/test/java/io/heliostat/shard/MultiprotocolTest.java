package io.heliostat.shard;

import static io.heliostat.testing.Attributes.PLAIN;
import static io.heliostat.testing.Hex.attribute;
import static io.heliostat.testing.Hex.update;
import static io.heliostat.testing.TestSettings.CLIENT;
import static io.heliostat.testing.TestSettings.with;
import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.family.Family;
import io.heliostat.testing.Attributes;
import io.heliostat.testing.Hex;
import io.heliostat.testing.Holdings;
import io.heliostat.testing.Rig;
import io.heliostat.testing.RigPeer;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** RFC 4760, and the dialect of RFC 2283 and 2858. */
class MultiprotocolTest {
  private static final String ALL = Hex.families(Hex.IPV4, Hex.IPV6, Hex.IPV6_MULTICAST);
  private static final String NET = "2001:db8::/32";
  private static final String HOP = Hex.ip("2001:db8::1");
  private static final Attributes V6 = PLAIN.nextHop("2001:db8::1");
  private static final String COMMON = PLAIN.with(Attributes.NEXT_HOP, null).hex();

  private final Rig rig = new Rig(Family.IPV4_UNICAST, Family.IPV6_UNICAST, Family.IPV6_MULTICAST);
  private final RigPeer sender = rig.client(1, ALL);
  private final RigPeer receiver = rig.client(2, ALL);

  @Test
  void oneUpdateMayMixClassicAndMultiprotocolFields() {
    sender.announce("10.1.0.0/16", PLAIN);
    sender.announce("2001:db9::/32", V6);
    assertThat(receiver.news()).contains("+100a01", "+2020010db9");
    sender.send(
        update(
            "100a01",
            PLAIN.hex()
                + Hex.reach(Hex.IPV6, HOP, Hex.prefix(NET))
                + Hex.unreach(Hex.IPV6, "2020010db9"),
            "100a02"));
    assertThat(receiver.news())
        .containsExactlyInAnyOrder("-100a01", "+100a02", "-2020010db9", "+2020010db8");
    assertThat(receiver.route("10.2.0.0/16")).isEqualTo(PLAIN.reflected("1.1.1.1"));
    assertThat(receiver.route(NET)).isEqualTo(V6.reflected("1.1.1.1"));
  }

  @Test
  void nextHopBesideMultiprotocolRoutesIsIgnoredEvenIfMalformed() {
    sender.send(
        update(
            "", COMMON + attribute(0x40, 3, "00") + Hex.reach(Hex.IPV6, HOP, Hex.prefix(NET)), ""));
    assertThat(receiver.route(NET)).isEqualTo(V6.reflected("1.1.1.1"));
  }

  @Test
  void theReservedOctetIsIgnored() {
    sender.send(
        update(
            "", COMMON + attribute(0x80, 14, Hex.IPV6 + "10" + HOP + "ff" + Hex.prefix(NET)), ""));
    assertThat(receiver.route(NET)).isNotNull();
  }

  @Test
  void ipv4InAMultiprotocolAttributeGoesOutInTheClassicFields() {
    RigPeer old = rig.client(3, "");
    sender.send(update("", COMMON + Hex.reach(Hex.IPV4, "c0000201", "100a01"), ""));
    assertThat(old.route("10.1.0.0/16")).isEqualTo(PLAIN.reflected("1.1.1.1"));
    assertThat(old.holdings.messages().stream().map(Hex::of))
        .contains(PLAIN.reflected("1.1.1.1").announce(Hex.IPV4, "100a01"));
  }

  static Stream<String> incorrect() {
    return Stream.of(
        Hex.reach(Hex.IPV6, "c0000201", Hex.prefix(NET)),
        Hex.reach(Hex.IPV6, HOP + "00", Hex.prefix(NET)),
        Hex.reach(Hex.IPV6, HOP, "81" + "00".repeat(17)),
        Hex.reach(Hex.IPV6, HOP, "402001"),
        attribute(0x80, 14, Hex.IPV6),
        attribute(0x80, 14, Hex.IPV6 + "10" + HOP),
        attribute(0xc0, 14, Hex.IPV6 + "10" + HOP + "00" + Hex.prefix(NET)),
        "800e40" + Hex.IPV6 + "10" + HOP,
        Hex.unreach(Hex.IPV6, "402001"));
  }

  @ParameterizedTest
  @MethodSource("incorrect")
  void anIncorrectAttributeDeletesTheFamilysRoutesAndDisablesIt(String broken) {
    sender.announce(NET, V6);
    sender.announce("10.1.0.0/16", PLAIN);
    assertThat(receiver.route(NET)).isNotNull();
    sender.send(update("", COMMON + broken, ""));
    sender.announce("2001:db9::/32", V6);
    receiver.announce("2001:dba::/32", V6);

    assertThat(sender.reset).isNull();
    assertThat(receiver.route(NET)).isNull();
    assertThat(receiver.route("2001:db9::/32")).isNull();
    assertThat(receiver.route("10.1.0.0/16")).isNotNull();
    assertThat(sender.route("2001:dba::/32")).as("it is still kept up to date").isNotNull();
    assertThat(rig.shard(Family.IPV6_UNICAST).counts().get(sender.key).disabled()).isTrue();
  }

  @ParameterizedTest
  @MethodSource("incorrect")
  void aSettingMakesItResetTheSessionInstead(String broken) {
    RigPeer strict = rig.peer(3, with(CLIENT, "resetOnBadMp", true), ALL);
    strict.announce(NET, V6);
    assertThat(receiver.route(NET)).isNotNull();
    strict.send(update("", COMMON + broken, ""));
    assertThat(receiver.route(NET)).as("however gracefully the session will end").isNull();
    assertThat(Hex.of(strict.reset.error().toMessage())).isEqualTo(Hex.message(3, "0309" + broken));
  }

  @Test
  void aSessionWithNothingButLinkStateIsResetInstead() {
    String linkState = "400447";
    Rig both = new Rig(Family.BGP_LS, Family.IPV4_UNICAST);
    RigPeer only = both.client(3, Hex.families(linkState));
    RigPeer mixed = both.client(4, Hex.families(linkState, Hex.IPV4));

    List.of(only, mixed).forEach(peer -> peer.send(PLAIN.announce(linkState, "000100ff02")));

    assertThat(only.reset.error().toString()).contains("(3/9)");
    assertThat(mixed.reset).isNull();
  }

  @Test
  void theLegacyDialectSkipsTheSnpaList() {
    RigPeer legacy = rig.peer(3, with(CLIENT, "legacyDialect", true), ALL);
    String snpas = "02" + "0c001122334455" + "03abc0";
    legacy.send(
        update(
            "", COMMON + attribute(0x80, 14, Hex.IPV6 + "10" + HOP + snpas + Hex.prefix(NET)), ""));
    assertThat(receiver.route(NET)).isEqualTo(V6.reflected("3.3.3.3"));
    legacy.send(update("", COMMON + attribute(0x80, 14, Hex.IPV6 + "10" + HOP + "020c0011"), ""));
    assertThat(receiver.route(NET)).as("after a list that is cut short").isNull();
  }

  @Test
  void aRefreshForSafi3IsAnsweredIfWeOfferedIt() {
    RigPeer legacy = rig.peer(3, with(CLIENT, "legacyDialect", true), Hex.families("000203"));
    sender.announce(NET, V6);
    assertThat(List.of(legacy, receiver)).allMatch(peer -> !peer.news().isEmpty());

    List.of(legacy, receiver).forEach(peer -> peer.send(Hex.refresh("000203", 0)));
    assertThat(legacy.news()).contains("+" + Hex.prefix(NET));
    assertThat(receiver.news()).isEmpty();
  }

  @Test
  void inTheLegacyDialectSafi3IsBothUnicastAndMulticast() {
    sender.send(V6.announce("000203", Hex.prefix(NET)));
    assertThat(receiver.route(NET)).isNull();

    RigPeer legacy = rig.peer(3, with(CLIENT, "legacyDialect", true), Hex.families("000203"));
    legacy.send(V6.announce("000203", Hex.prefix(NET)));
    rig.settle();
    assertThat(receiver.holdings.routes().keySet())
        .extracting(Holdings.Key::family)
        .containsExactlyInAnyOrder(Hex.IPV6, Hex.IPV6_MULTICAST);
    legacy.send(Hex.withdrawal("000203", Hex.prefix(NET)));
    rig.settle();
    assertThat(receiver.holdings.routes()).isEmpty();
  }
}
