package io.heliostat.wire;

import static io.heliostat.wire.AttributeSet.ABSENT;
import static io.heliostat.wire.NestedAttributes.SID_INFORMATION_BYTES;

import io.heliostat.family.Family;
import io.heliostat.net.Bytes;

/** Valid attributes over which FRR 8.4 ends the session. */
public final class FragileAttributes {
  private static final int LAST_KNOWN_TUNNEL = 7;

  private FragileAttributes() {}

  /** {@code loopback} lets next hops in 127.0.0.0/8 pass. */
  public static boolean anyIn(Family family, AttributeSet set, boolean loopback) {
    byte[] in = set.array();
    int pmsi = set.find(AttributeRule.PMSI_TUNNEL.type);
    int sid = set.find(AttributeRule.PREFIX_SID.type);
    int tunnels = set.find(AttributeRule.TUNNEL_ENCAPSULATION.type);
    return (family.followsNextHop() && hasMartianNextHop(family, set, loopback))
        || (pmsi != ABSENT
            && !isKnownPmsi(in, Attribute.value(in, pmsi), Attribute.length(in, pmsi)))
        || (sid != ABSENT
            && !hasSimpleServices(in, Attribute.value(in, sid), Attribute.end(in, sid)))
        || (tunnels != ABSENT
            && 4 + Bytes.u16(in, Attribute.value(in, tunnels) + 2)
                != Attribute.length(in, tunnels));
  }

  private static boolean hasMartianNextHop(Family family, AttributeSet set, boolean loopback) {
    byte[] in = set.array();
    int at = set.nextHop() + family.format().nextHopAddressOffset(set.nextHopLength());
    int first = Bytes.u8(in, at);
    if (family.format().nextHopAddressLength(set.nextHopLength()) == 4) {
      return first == 0 || (first == 127 && !loopback) || first >= 224;
    }
    boolean unspecifiedOrLoopback = Bytes.i64(in, at) == 0 && Bytes.i64(in, at + 8) >>> 1 == 0;
    return unspecifiedOrLoopback || first == 0xff || Bytes.u16(in, at) >>> 6 == 0xfe80 >>> 6;
  }

  private static boolean isKnownPmsi(byte[] in, int at, int length) {
    int type = Bytes.u8(in, at + 1);
    return type <= LAST_KNOWN_TUNNEL
        && (type != NestedAttributes.INGRESS_REPLICATION || length == 9);
  }

  private static boolean hasSimpleServices(byte[] in, int at, int end) {
    return NestedAttributes.isTlvList(
        in,
        at,
        end,
        1,
        (type, from, to) -> type != NestedAttributes.SRV6_L3_SERVICE || isOneSid(in, from + 1, to));
  }

  /** One SID, with at most its structure. */
  private static boolean isOneSid(byte[] in, int at, int end) {
    int rest = end - at - 3 - SID_INFORMATION_BYTES;
    return rest >= 0
        && in[at] == NestedAttributes.SID_INFORMATION
        && at + 3 + Bytes.u16(in, at + 1) == end
        && (rest == 0 || (rest == 3 + 6 && in[end - rest] == NestedAttributes.SID_STRUCTURE));
  }
}
