package io.heliostat.wire;

import io.heliostat.family.Family;

/** What a route's well-formed Prefix-SID attribute means for its family (RFC 8669, 9252). */
public final class PrefixSids {
  private static final int LABELED_UNICAST = 4;

  private PrefixSids() {}

  /**
   * Whether the route would mislead without the attribute. With an SRv6 service, a label field
   * holds a part of the SID or nothing.
   */
  public static boolean isEssential(Family family, AttributeSet set) {
    if (family.safi() <= 2 || !family.followsNextHop()) {
      return false;
    }
    int at = set.find(Attribute.PREFIX_SID);
    return at != AttributeSet.ABSENT && namesSrv6Service(set.array(), at);
  }

  /** Whether a labeled unicast route has the attribute without its index (RFC 8669 section 4.1). */
  public static boolean lacksLabelIndex(Family family, AttributeSet set) {
    int at =
        family.safi() == LABELED_UNICAST ? set.find(Attribute.PREFIX_SID) : AttributeSet.ABSENT;
    byte[] in = set.array();
    return at != AttributeSet.ABSENT
        && !namesSrv6Service(in, at)
        && NestedAttributes.isTlvList(
            in,
            Attribute.value(in, at),
            Attribute.end(in, at),
            1,
            (type, from, to) -> type != NestedAttributes.LABEL_INDEX);
  }

  private static boolean namesSrv6Service(byte[] in, int at) {
    return NestedAttributes.namesSrv6Service(in, Attribute.value(in, at), Attribute.end(in, at));
  }
}
