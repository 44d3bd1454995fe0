package io.heliostat.feed;

import io.heliostat.family.Family;
import io.heliostat.wire.Capabilities;
import io.heliostat.wire.Message;
import java.util.Set;

/** What the speaker takes. We offer everything, so its OPEN alone decides. */
record Terms(
    int as,
    Set<Family> families,
    Set<Family> pathIds,
    Set<Family> extendedNextHop,
    boolean fourOctetAs,
    int maxLength) {

  static Terms of(int as, Capabilities theirs) {
    return new Terms(
        as,
        theirs.multiprotocol() ? theirs.families() : Set.of(Family.IPV4_UNICAST),
        theirs.addPathReceive(),
        theirs.extendedNextHop(),
        theirs.fourOctetAs(),
        theirs.extendedMessages() ? Message.MAX_EXTENDED_LENGTH : Message.MAX_LENGTH);
  }
}
