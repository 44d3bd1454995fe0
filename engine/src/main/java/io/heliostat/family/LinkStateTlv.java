package io.heliostat.family;

import io.heliostat.net.Addresses;
import io.heliostat.net.Bytes;
import io.heliostat.net.IpPrefix;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One TLV of a BGP-LS NLRI or attribute (RFC 9552 section 5.1), copied out for reading. */
public record LinkStateTlv(int type, byte[] value) {
  public static final int LOCAL_NODE = 256;
  public static final int REMOTE_NODE = 257;
  public static final int LINK_IDS = 258;
  public static final int IPV4_INTERFACE = 259;
  public static final int IPV4_NEIGHBOR = 260;
  public static final int IPV6_INTERFACE = 261;
  public static final int IPV6_NEIGHBOR = 262;
  public static final int MULTI_TOPOLOGY = 263;
  public static final int OSPF_ROUTE_TYPE = 264;
  public static final int REACHABILITY = 265;
  public static final int AS = 512;
  public static final int DOMAIN = 513;
  public static final int OSPF_AREA = 514;
  public static final int IGP_ROUTER_ID = 515;
  public static final int BGP_ROUTER_ID = 516;
  public static final int SRV6_SID = 518;

  /** The TLVs between two positions, as far as they are whole. */
  public static List<LinkStateTlv> split(byte[] in, int at, int end) {
    List<LinkStateTlv> tlvs = new ArrayList<>();
    for (; at + 4 <= end && after(in, at) <= end; at = after(in, at)) {
      tlvs.add(new LinkStateTlv(Bytes.u16(in, at), Arrays.copyOfRange(in, at + 4, after(in, at))));
    }
    return tlvs;
  }

  static int after(byte[] in, int tlv) {
    return tlv + 4 + Bytes.u16(in, tlv + 2);
  }

  public List<LinkStateTlv> children() {
    return split(value, 0, value.length);
  }

  /** The value as a length and a prefix (RFC 9552 section 5.2.3.2); null if it is none. */
  public @Nullable IpPrefix prefix(boolean v6) {
    int bits = value.length == 0 ? 0 : Bytes.u8(value, 0);
    return bits <= (v6 ? 128 : 32) && value.length > (bits + 7) / 8
        ? IpPrefix.of(v6, value, 1, bits)
        : null;
  }

  /**
   * The value as an IGP router ID: an OSPF router, an IS-IS system, or a pseudonode of either (RFC
   * 9552 section 5.2.1.4).
   */
  public String printRouterId() {
    return switch (value.length) {
      case 4 -> Addresses.format(value, 0, 4);
      case 8 -> Addresses.format(value, 0, 4) + "-" + Addresses.format(value, 4, 4);
      default -> HexFormat.of().formatHex(value).replaceAll("(....)(?=.)", "$1.");
    };
  }
}
