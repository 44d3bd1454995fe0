package io.heliostat.wire;

import static io.heliostat.wire.NestedAttributes.SID_INFORMATION_BYTES;

import io.heliostat.family.Family;
import io.heliostat.net.Bytes;
import org.jspecify.annotations.Nullable;

/** When the SID of an SRv6 service is valid (RFC 9252 sections 3.2.1 and 7). */
public final class Srv6Rules {
  private static final int END_DT2M = 24;
  private static final int LAST_OF_RFC_8986 = 39;
  private static final int OPAQUE = 0xffff;

  private Srv6Rules() {}

  /** Why a route with this well-formed Prefix-SID attribute cannot be chosen, or null. */
  public static @Nullable String faultOf(Family family, AttributeSet set, int attribute) {
    byte[] in = set.array();
    int labelBits = family.safi() <= 2 ? 0 : family.isLabeled() ? 20 : 24;
    int at = Attribute.value(in, attribute);
    int end = Attribute.end(in, attribute);
    // Of each kind of service only the first counts.
    int l3 = find(NestedAttributes.SRV6_L3_SERVICE, in, at, end);
    int l2 = find(NestedAttributes.SRV6_L2_SERVICE, in, at, end);
    boolean usable =
        (l3 == end && l2 == end)
            || (l3 < end && hasValidSid(in, l3, labelBits))
            || (l2 < end && hasValidSid(in, l2, labelBits));
    return usable ? null : "its SRv6 service has no valid SID";
  }

  /** The first TLV of a type from {@code at} on, or {@code end}. */
  private static int find(int type, byte[] in, int at, int end) {
    while (at < end && in[at] != type) {
      at = after(in, at);
    }
    return at;
  }

  private static int after(byte[] in, int tlv) {
    return tlv + 3 + Bytes.u16(in, tlv + 1);
  }

  private static boolean hasValidSid(byte[] in, int service, int labelBits) {
    for (int at = service + 4; at < after(in, service); at = after(in, at)) {
      if (in[at] == NestedAttributes.SID_INFORMATION && isValid(in, at, labelBits)) {
        return true;
      }
    }
    return false;
  }

  private static boolean isValid(byte[] in, int information, int labelBits) {
    int end = after(in, information);
    int sid = information + 4;
    int structure =
        find(NestedAttributes.SID_STRUCTURE, in, information + 3 + SID_INFORMATION_BYTES, end);
    if (structure == end) {
      return true;
    }
    int argument = Bytes.u8(in, structure + 6);
    int used =
        Bytes.u8(in, structure + 3)
            + Bytes.u8(in, structure + 4)
            + Bytes.u8(in, structure + 5)
            + argument;
    int moved = Bytes.u8(in, structure + 7);
    int offset = Bytes.u8(in, structure + 8);
    int behaviour = Bytes.u16(in, sid + 17);
    // The RFC wants more bits in use than offset + moved, which its own examples do not have.
    return used <= 128
        && offset + moved <= used
        && moved <= labelBits
        && (moved > 0 || offset == 0)
        && (argument == 0 || mayTakeArgument(behaviour))
        && areZero(in, sid, offset, offset + moved);
  }

  /** Later behaviours, such as those of compressed SIDs, are for the PEs to judge. */
  private static boolean mayTakeArgument(int behaviour) {
    return behaviour == END_DT2M || (behaviour > LAST_OF_RFC_8986 && behaviour != OPAQUE);
  }

  private static boolean areZero(byte[] in, int at, int fromBit, int toBit) {
    for (int bit = fromBit; bit < toBit; bit++) {
      if ((in[at + bit / 8] & 0x80 >> bit % 8) != 0) {
        return false;
      }
    }
    return true;
  }
}
