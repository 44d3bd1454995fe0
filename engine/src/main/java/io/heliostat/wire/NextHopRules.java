package io.heliostat.wire;

import io.heliostat.family.Family;
import io.heliostat.family.RouteDistinguisher;
import io.heliostat.net.Addresses;
import io.heliostat.net.Bytes;
import org.jspecify.annotations.Nullable;

/** Next hops of a valid length that no router could use. Some would end the session over one. */
public final class NextHopRules {
  private NextHopRules() {}

  /** Whether traffic would go to an IPv6 next hop that is unspecified or only link-local. */
  public static boolean lacksGlobalAddress(Family family, AttributeSet set) {
    if (!family.followsNextHop()
        || family.format().nextHopAddressLength(set.nextHopLength()) != 16) {
      return false;
    }
    byte[] in = set.array();
    int at = set.nextHopAddress(family.format());
    return Addresses.isLinkLocal(in, at) || (Bytes.i64(in, at) | Bytes.i64(in, at + 8)) == 0;
  }

  /** Why a route with this next hop is to be treated as withdrawn, or null. */
  static @Nullable String faultOf(Family family, byte[] in, int at, int length) {
    if (family == Family.IPV4_UNICAST && length == 4 && !AttributeRule.isHost(in, at)) {
      return "the next hop is no host address";
    }
    // RFC 4364 section 4.3.2, RFC 4659 section 3.2.1.1
    if (family.format().nextHopAddressOffset(length) > 0
        && (Bytes.i64(in, at) != 0
            || (length == 48 && Bytes.i64(in, at + RouteDistinguisher.BYTES + 16) != 0))) {
      return "the next hop's route distinguisher is not zero";
    }
    return null;
  }
}
