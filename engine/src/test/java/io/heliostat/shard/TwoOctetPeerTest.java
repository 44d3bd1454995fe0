package io.heliostat.shard;

import static io.heliostat.testing.Attributes.PLAIN;
import static io.heliostat.testing.Attributes.segment;
import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.family.Family;
import io.heliostat.testing.Attributes;
import io.heliostat.testing.Rig;
import io.heliostat.testing.RigPeer;
import io.heliostat.testing.TestSettings;
import org.junit.jupiter.api.Test;

/** RFC 6793. 70000 is 0x11170, and AS_TRANS is 0x5ba0. */
class TwoOctetPeerTest {
  private static final String NET = "10.1.0.0/16";

  private final Rig rig = new Rig(Family.IPV4_UNICAST);
  private final RigPeer old = rig.peer("rr1", "127.1.0.1", "1.1.1.1", TestSettings.CLIENT, "");
  private final RigPeer modern = rig.client(2, "");

  private Attributes fromOld(Attributes sent) {
    old.announce(NET, sent);
    return modern.route(NET).with(9, null).with(10, null);
  }

  private Attributes toOld(Attributes sent) {
    modern.announce(NET, sent);
    return old.route(NET).with(9, null).with(10, null);
  }

  @Test
  void anOldPeerGetsAsTransAndTheRealNumbersBeside() {
    assertThat(
            toOld(PLAIN.with(2, segment(3, 9) + segment(2, 1, 70_000)).with(7, "00011170c0000201")))
        .isEqualTo(
            PLAIN
                .with(2, "03010009" + "020200015ba0")
                .with(7, "5ba0c0000201")
                .with(17, segment(2, 1, 70_000))
                .with(18, "00011170c0000201"));
  }

  @Test
  void smallNumbersNeedNoExtraAttributes() {
    assertThat(toOld(PLAIN.path(1, 2).with(7, "00000002c0000201")))
        .isEqualTo(PLAIN.with(2, "020200010002").with(7, "0002c0000201"));
  }

  @Test
  void theRealPathIsRebuiltFromBothAttributes() {
    assertThat(
            fromOld(
                PLAIN
                    .with(2, "020300015ba00002")
                    .with(17, segment(2, 70_000, 2))
                    .with(7, "5ba0c0000201")
                    .with(18, "00011170c0000202")))
        .isEqualTo(PLAIN.path(1, 70_000, 2).with(7, "00011170c0000202"));
  }

  @Test
  void leadingConfederationSegmentsAndSetsSurviveTheRebuilding() {
    assertThat(
            fromOld(
                PLAIN
                    .with(2, "03010009" + "02015ba0" + "01025ba00002")
                    .with(17, segment(3, 8) + segment(2, 70_000) + segment(1, 70_001, 2))))
        .isEqualTo(PLAIN.with(2, segment(3, 9) + segment(2, 70_000) + segment(1, 70_001, 2)));
  }

  @Test
  void anAs4PathLongerThanThePathOrMalformedIsIgnored() {
    assertThat(fromOld(PLAIN.with(2, "02015ba0").with(17, segment(2, 70_000, 2))))
        .isEqualTo(PLAIN.path(23456));
    assertThat(fromOld(PLAIN.with(2, "02010007").with(17, "0202000111"))).isEqualTo(PLAIN.path(7));
  }

  @Test
  void afterAnOldSpeakersAggregationBothNewAttributesAreIgnored() {
    assertThat(
            fromOld(
                PLAIN
                    .with(2, "02015ba0")
                    .with(17, segment(2, 70_000))
                    .with(7, "0007c0000201")
                    .with(18, "00011170c0000202")))
        .isEqualTo(PLAIN.path(23456).with(7, "00000007c0000201"));
  }

  @Test
  void aFourOctetAggregatorFromAnOldPeerCostsOnlyItself() {
    assertThat(
            fromOld(
                PLAIN.with(2, "02010007").with(7, "00011170c0000201").with(18, "00011170c0000201")))
        .isEqualTo(PLAIN.path(7));
  }
}
