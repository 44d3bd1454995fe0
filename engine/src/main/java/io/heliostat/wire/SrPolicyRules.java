package io.heliostat.wire;

import io.heliostat.family.Family;
import io.heliostat.net.Bytes;
import org.jspecify.annotations.Nullable;

/**
 * What every receiver of an SR policy checks, a reflector too (RFC 9830 section 4.2.1). The content
 * of the policy is for its headend to judge.
 */
final class SrPolicyRules {
  private static final int IPV4_ROUTE_TARGET = 0x0102;
  private static final int SR_POLICY_TUNNEL = 15;

  private SrPolicyRules() {}

  /** Why the routes are to be treated as withdrawn; null if they are sound or no SR policies. */
  static @Nullable String faultOf(Family family, AttributeSet set) {
    if (!family.isSrPolicy()) {
      return null;
    }
    if (set.findExtended(IPV4_ROUTE_TARGET) == AttributeSet.ABSENT
        && !set.lists(Attribute.COMMUNITIES, Communities.NO_ADVERTISE)) {
      return "an SR policy needs a route target in IPv4 address form, or NO_ADVERTISE";
    }
    return hasOnePolicyTunnel(set)
        ? null
        : "an SR policy needs a tunnel encapsulation attribute with one TLV, of type 15";
  }

  /** RFC 9830 section 2.2. The attribute is known to be a list of whole TLVs. */
  private static boolean hasOnePolicyTunnel(AttributeSet set) {
    int attribute = set.find(Attribute.TUNNEL_ENCAPSULATION);
    if (attribute == AttributeSet.ABSENT) {
      return false;
    }
    byte[] in = set.array();
    int tlv = Attribute.value(in, attribute);
    return Bytes.u16(in, tlv) == SR_POLICY_TUNNEL
        && tlv + 4 + Bytes.u16(in, tlv + 2) == Attribute.end(in, attribute);
  }
}
