package io.heliostat.wire;

import io.heliostat.family.Family;
import io.heliostat.net.Bytes;
import org.jspecify.annotations.Nullable;

/** What the attributes of multicast VPNs must say (RFC 6514, 6515). Each gives a fault, or null. */
public final class MulticastRules {
  private static final int NO_TUNNEL = 0;
  private static final int RSVP_TE = 1;
  private static final int MLDP_P2MP = 2;
  private static final int PIM_SSM = 3;
  private static final int PIM_SM = 4;
  private static final int BIDIR_PIM = 5;
  private static final int MLDP_MP2MP = 7;
  private static final int MALFORMED = -1;
  private static final int NO_ADDRESS = 0;

  private MulticastRules() {}

  /** RFC 6514 section 5, and RFC 6515 section 4.2. */
  public static @Nullable String tunnelFault(Family family, AttributeSet set, int attribute) {
    byte[] in = set.array();
    int value = Attribute.value(in, attribute);
    int address =
        addressBytes(Bytes.u8(in, value + 1), in, value + 5, Attribute.end(in, attribute));
    if (address == MALFORMED) {
      return "the PMSI tunnel's identifier does not fit its type";
    }
    boolean mvpn = family == Family.IPV4_MVPN || family == Family.IPV6_MVPN;
    return mvpn && address != NO_ADDRESS && address != set.nextHopLength()
        ? "the PMSI tunnel's addresses are of another family than the next hop"
        : null;
  }

  /** The size of the addresses in a tunnel identifier. Types of later RFCs pass unread. */
  private static int addressBytes(int type, byte[] in, int at, int end) {
    int length = end - at;
    return switch (type) {
      case NO_TUNNEL -> length == 0 ? NO_ADDRESS : MALFORMED;
      case RSVP_TE -> oneAddress(length - 8);
      case PIM_SSM, PIM_SM, BIDIR_PIM -> length % 2 == 0 ? oneAddress(length / 2) : MALFORMED;
      case NestedAttributes.INGRESS_REPLICATION -> oneAddress(length);
      case MLDP_P2MP -> length > 0 && in[at] == 6 ? rootBytes(in, at, end) : MALFORMED;
      case MLDP_MP2MP ->
          length > 0 && (in[at] == 7 || in[at] == 8) ? rootBytes(in, at, end) : MALFORMED;
      default -> NO_ADDRESS;
    };
  }

  private static int oneAddress(int length) {
    return length == 4 || length == 16 ? length : MALFORMED;
  }

  /** An mLDP FEC element (RFC 6388 section 2.2), whose root may be of a family with a topology. */
  private static int rootBytes(byte[] in, int at, int end) {
    int opaque = end - at < 4 ? end : at + 4 + Bytes.u8(in, at + 3);
    if (opaque + 2 > end || opaque + 2 + Bytes.u16(in, opaque) != end) {
      return MALFORMED;
    }
    return Bytes.u16(in, at + 1) > 2 ? NO_ADDRESS : oneAddress(Bytes.u8(in, at + 3));
  }

  /** RFC 6514 section 8. The addresses are of the provider's family, which the next hop shows. */
  public static @Nullable String distinguisherFault(
      Family family, AttributeSet set, int attribute) {
    byte[] in = set.array();
    int length = Attribute.length(in, attribute);
    boolean v6 = family.format().nextHopAddressLength(set.nextHopLength()) == 16;
    if (length % (v6 ? 19 : 7) != 0) {
      return "its PE distinguisher labels are of another family than the next hop";
    }
    for (int at = Attribute.value(in, attribute);
        at < Attribute.end(in, attribute);
        at += v6 ? 19 : 7) {
      boolean unicast =
          v6
              ? in[at] != -1 && (Bytes.i64(in, at) | Bytes.i64(in, at + 8)) != 0
              : AttributeRule.isHost(in, at);
      if (!unicast) {
        return "a PE distinguisher label is bound to no unicast address";
      }
    }
    return null;
  }
}
