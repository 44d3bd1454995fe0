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
import io.heliostat.testing.Rig;
import io.heliostat.testing.RigPeer;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** RFC 7606: what each fault in an UPDATE costs. */
class MalformedUpdateTest {
  private static final String NET = "10.1.0.0/16";
  private static final String NLRI = Hex.prefix(NET);

  private final Rig rig = new Rig(Family.IPV4_UNICAST);
  private final RigPeer sender = rig.client(1, "");
  private final RigPeer receiver = rig.client(2, "");

  @BeforeEach
  void announceAGoodRoute() {
    sender.announce(NET, PLAIN.med(1));
    assertThat(receiver.route(NET)).isNotNull();
  }

  private void sendWith(int flags, int type, String value) {
    sender.send(update("", attribute(flags, type, value) + PLAIN.with(type, null).hex(), NLRI));
  }

  @ParameterizedTest(name = "{0}")
  @CsvSource({
    "ORIGIN value, 0x40, 1, 03",
    "ORIGIN length, 0x40, 1, 0000",
    "ORIGIN marked optional, 0xc0, 1, 00",
    "AS_PATH segment type, 0x40, 2, 050100000001",
    "AS_PATH empty segment, 0x40, 2, 0200",
    "AS_PATH overrun, 0x40, 2, 020200000001",
    "AS_PATH underrun, 0x40, 2, 02010000000102",
    "AS_PATH with AS 0, 0x40, 2, 020100000000",
    "NEXT_HOP length, 0x40, 3, c000020101",
    "NEXT_HOP unspecified, 0x40, 3, 00000000",
    "NEXT_HOP multicast, 0x40, 3, e0000001",
    "MED length, 0x80, 4, 0001",
    "MED marked transitive, 0xc0, 4, 00000001",
    "LOCAL_PREF length, 0x40, 5, 000064",
    "AGGREGATOR marked well-known, 0x40, 7, 00000001c0000201",
    "COMMUNITIES length, 0xc0, 8, 000100",
    "COMMUNITIES empty, 0xc0, 8, ''",
    "ORIGINATOR_ID length, 0x80, 9, 010101",
    "CLUSTER_LIST length, 0x80, 10, 0101010101",
    "EXTENDED_COMMUNITIES length, 0xc0, 16, 00020001",
    "IPV6_EXTENDED_COMMUNITIES length, 0xc0, 25, 0002000100000001",
    "LARGE_COMMUNITIES length, 0xc0, 32, 0000000100000002",
    "TUNNEL_ENCAPSULATION overrun, 0xc0, 23, 000800040000",
    "ATTR_SET length, 0xc0, 128, 0001",
    "ATTR_SET with a bad ORIGIN, 0xc0, 128, 0000fde840010109",
    "ATTR_SET with wrong flags, 0xc0, 128, 0000fde8c0010100",
    "ATTR_SET overrun, 0xc0, 128, 0000fde8400102",
    "ATTR_SET cut in a header, 0xc0, 128, 0000fde850",
    "ATTR_SET with MP_UNREACH, 0xc0, 128, 0000fde8800f03000201",
    "ATTR_SET with a bad one inside, 0xc0, 128, 0000fde8c080080000fde840010109",
  })
  void theRouteIsTreatedAsWithdrawn(String fault, int flags, int type, String value) {
    sendWith(flags, type, value);
    assertThat(sender.reset).isNull();
    assertThat(receiver.route(NET)).isNull();
    assertThat(sender.problems)
        .singleElement()
        .asString()
        .contains(NET, "as withdrawn", fault.split(" ", -1)[0].replace("MED", "MULTI_EXIT_DISC"));
  }

  @ParameterizedTest(name = "{0}")
  @CsvSource({
    "ATOMIC_AGGREGATE length, 0x40, 6, 00",
    "AGGREGATOR of 2 octets from a 4-octet peer, 0xc0, 7, 0001c0000201",
    "AGGREGATOR with AS 0, 0xc0, 7, 00000000c0000201",
    "AS4_PATH from a 4-octet peer, 0xc0, 17, 020100011170",
    "AIGP length, 0x80, 26, 01000400",
    "AIGP empty, 0x80, 26, ''",
    "LINK_STATE empty, 0x80, 29, ''",
    "AIGP marked transitive, 0xc0, 26, 01000b0000000000000001",
    "PREFIX_SID overrun, 0xc0, 40, 010009",
    "unknown and not transitive, 0x80, 200, abcd",
  })
  void onlyTheAttributeIsDiscarded(String fault, int flags, int type, String value) {
    sendWith(flags, type, value);
    assertThat(sender.reset).isNull();
    assertThat(receiver.route(NET)).isEqualTo(PLAIN.reflected("1.1.1.1"));
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 5})
  void aMissingMandatoryAttributeWithdrawsTheRoute(int type) {
    sender.send(update("", PLAIN.with(type, null).hex(), NLRI));
    assertThat(sender.reset).isNull();
    assertThat(receiver.route(NET)).isNull();
  }

  @ParameterizedTest
  @ValueSource(strings = {"c0", "c008", "d00800", "c00808fde80001"})
  void anAttributeThatRunsPastTheListWithdrawsTheRoute(String tail) {
    sender.send(update("", PLAIN.hex() + tail, NLRI));
    assertThat(sender.reset).isNull();
    assertThat(receiver.route(NET)).isNull();
  }

  @ParameterizedTest
  @ValueSource(strings = {"0201000015b3", "020115b3"})
  void aSoundAttributeSetPasses(String path) {
    String value = "0000fde8" + PLAIN.with(2, path).with(200, "abcd").hex();
    sendWith(0xc0, 128, value);
    assertThat(receiver.route(NET).get(128)).isEqualTo(value);
  }

  @Test
  void onlyAMalformedUpdateIsLoggedWhole() {
    List<String> faulty =
        List.of(
            update("", PLAIN.with(1, "09").hex(), NLRI),
            update("", PLAIN.with(6, "00").hex(), NLRI),
            update("", attribute(0x80, 15, "00"), ""));
    for (String message : faulty) {
      sender.announce(NET, PLAIN);
      sender.send(message);
    }
    assertThat(sender.malformed).isEqualTo(faulty);
    assertThat(Hex.of(sender.reset.error().toMessage())).isEqualTo(Hex.message(3, "0309800f0100"));
  }

  @Test
  void ofARepeatedAttributeTheFirstCounts() {
    sender.send(update("", PLAIN.med(5).hex() + attribute(0x80, 4, "09"), NLRI));
    assertThat(receiver.route(NET)).isEqualTo(PLAIN.med(5).reflected("1.1.1.1"));
  }

  @Test
  void anUnknownTransitiveAttributePassesWithThePartialBit() {
    sendWith(0xcf, 200, "abcd");
    assertThat(receiver.route(NET).get(200)).isEqualTo("abcd");
    List<byte[]> messages = receiver.holdings.messages();
    assertThat(Hex.of(messages.get(messages.size() - 1))).contains("e0c802abcd");
  }

  @Test
  void aFourOctetAggregatorBesideAs4AggregatorKeepsTheRoute() {
    Attributes aggregated = PLAIN.with(7, "00011170c0000201");
    sender.announce(NET, aggregated.with(18, "00011171c0000202"));
    assertThat(receiver.route(NET)).isEqualTo(aggregated.reflected("1.1.1.1"));
  }

  @Test
  void aPrefixBothWithdrawnAndAnnouncedStays() {
    sender.send(update(NLRI, PLAIN.hex(), NLRI));
    assertThat(receiver.route(NET)).isEqualTo(PLAIN.reflected("1.1.1.1"));
  }

  @Test
  void aPrefixsTrailingBitsAreIgnored() {
    sender.send(update("", PLAIN.hex(), "0c0a1f"));
    assertThat(receiver.route("10.16.0.0/12")).isNotNull();
    sender.send(update("0c0a17", "", ""));
    assertThat(receiver.route("10.16.0.0/12")).isNull();
  }

  @Test
  void whatCannotBeFramedResetsTheSession() {
    String reach = Hex.reach(Hex.IPV4, "c0000201", NLRI);
    assertResets(Hex.message(2, "00050000"), "3/1");
    assertResets(Hex.message(2, "00000009400101"), "3/1");
    assertResets(update("", PLAIN.hex() + reach + reach, ""), "3/1");
    assertResets(update("", PLAIN.hex() + attribute(0x40, 99, "00"), NLRI), "3/2");
    assertResets(update("", PLAIN.hex() + attribute(0x80, 14, "0001"), ""), "3/9");
    assertResets(update("", PLAIN.hex(), "210a01000000"), "3/10");
    assertResets(update("", PLAIN.hex(), "180a01"), "3/10");
    assertResets(update("180a01", "", ""), "3/10");
  }

  @Test
  void aRepeatedLargeCommunityGoesOnOnceAndTheOrderStays() {
    String high = "0000fde8" + "00000002".repeat(2);
    String low = "0000fde8" + "00000001".repeat(2);

    sender.announce(NET, PLAIN.with(32, high + low + high + low + low));

    assertThat(receiver.route(NET)).isEqualTo(PLAIN.with(32, high + low).reflected("1.1.1.1"));
  }

  @Test
  void aMissingNextHopIsNotLookedForWhereAnEarlierUpdateHadOne() {
    sender.send(
        update("", Hex.attribute(0x80, 200, "00".repeat(200)) + PLAIN.hex(), Hex.prefix(NET)));
    assertThat(receiver.route(NET)).isEqualTo(PLAIN.reflected("1.1.1.1"));

    sender.send(update("", "40010100", Hex.prefix(NET)));

    assertThat(sender.reset).isNull();
    assertThat(receiver.route(NET)).isNull();
  }

  @Test
  void aFaultInAnUpdateWithoutRoutesResetsTheSession() {
    assertResets(update("", PLAIN.with(1, "07").hex(), ""), "3/6");
    assertResets(update("", "800e0900010104c000020100" + PLAIN.with(1, "07").hex(), ""), "3/6");
  }

  private void assertResets(String message, String error) {
    sender.send(message);
    assertThat(sender.reset).isNotNull();
    assertThat(sender.reset.error().toString()).contains("(" + error + ")");
    assertThat(receiver.route(NET))
        .as("nothing of such an UPDATE is used")
        .isEqualTo(PLAIN.med(1).reflected("1.1.1.1"));
  }

  @Test
  void aigpIsNeitherTakenFromNorSentToAPeerThatHasItOff() {
    Attributes withMetric = PLAIN.localPref(200).with(26, "01000b0000000000000001");
    RigPeer off = rig.peer(3, with(CLIENT, "aigp", false), "");
    sender.announce(NET, withMetric);
    off.announce("10.2.0.0/16", withMetric);
    assertThat(receiver.route(NET).get(26)).isNotNull();
    assertThat(off.route(NET).get(26)).isNull();
    assertThat(receiver.route("10.2.0.0/16").get(26)).isNull();
  }
}
