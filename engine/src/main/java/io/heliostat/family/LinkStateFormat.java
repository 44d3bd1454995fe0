package io.heliostat.family;

import io.heliostat.net.Addresses;
import io.heliostat.net.Bytes;
import io.heliostat.net.IpPrefix;
import java.util.Arrays;
import java.util.List;
import java.util.StringJoiner;

/**
 * BGP-LS (RFC 9552 section 5.2). The key is the wire form: [type][length][protocol][instance]
 * [descriptor TLVs]. Unknown types and TLVs pass through, as that section asks.
 */
public final class LinkStateFormat implements NlriFormat {
  public static final int NODE = 1;
  public static final int LINK = 2;
  public static final int IPV6_PREFIX = 4;
  private static final int SRV6_SID = 6;

  public static final int PROTOCOL_AT = 4;
  public static final int INSTANCE_AT = 5;
  public static final int DESCRIPTORS_AT = 13;

  private static final List<String> PROTOCOLS =
      List.of("protocol-0", "isis-l1", "isis-l2", "ospf", "direct", "static", "ospfv3", "bgp");

  LinkStateFormat() {}

  @Override
  public int read(byte[] in, int at, int end, boolean withdrawal, Nlri into) {
    if (at + 4 > end || LinkStateTlv.after(in, at) > end) {
      return MALFORMED;
    }
    int next = LinkStateTlv.after(in, at);
    into.clear();
    // Section 8.2.2: a fault that can be stepped over costs only its own NLRI.
    if (!isKnown(Bytes.u16(in, at)) || areWellFormed(in, at + DESCRIPTORS_AT, next, false)) {
      into.key.put(in, at, next - at);
    }
    return next;
  }

  private static boolean isKnown(int type) {
    return (type >= NODE && type <= IPV6_PREFIX) || type == SRV6_SID;
  }

  /** Whole and in ascending order; within a node descriptor, also without repeats. */
  private static boolean areWellFormed(byte[] in, int at, int end, boolean inNode) {
    for (int previous = -1; at < end; previous = at, at = LinkStateTlv.after(in, at)) {
      if (at + 4 > end || LinkStateTlv.after(in, at) > end) {
        return false;
      }
      int type = Bytes.u16(in, at);
      int next = LinkStateTlv.after(in, at);
      if (previous >= 0
          && (Bytes.u16(in, previous) == type
              ? inNode || Arrays.compareUnsigned(in, previous, at, in, at, next) > 0
              : Bytes.u16(in, previous) > type)) {
        return false;
      }
      if (!inNode && isNode(type) && !areWellFormed(in, at + 4, next, true)) {
        return false;
      }
    }
    return at == end;
  }

  private static boolean isNode(int tlvType) {
    return tlvType == LinkStateTlv.LOCAL_NODE || tlvType == LinkStateTlv.REMOTE_NODE;
  }

  @Override
  public String whyIgnored() {
    return "whose TLVs are broken or out of order";
  }

  @Override
  public void write(Nlri nlri, boolean withdrawal, Bytes out) {
    out.put(nlri.key);
  }

  @Override
  public String print(Nlri nlri) {
    byte[] key = nlri.key.array();
    int type = Bytes.u16(key, 0);
    if (!isKnown(type)) {
      return "type-" + type + " " + Fields.hex(key, 4, nlri.key.size() - 4);
    }
    int protocol = Bytes.u8(key, PROTOCOL_AT);
    StringJoiner text = new StringJoiner(" ");
    text.add(type == NODE ? "node" : type == LINK ? "link" : type == SRV6_SID ? "srv6" : "prefix");
    text.add(protocol < PROTOCOLS.size() ? PROTOCOLS.get(protocol) : "protocol-" + protocol);
    text.add("instance " + Long.toUnsignedString(Bytes.i64(key, INSTANCE_AT)));
    for (LinkStateTlv tlv : LinkStateTlv.split(key, DESCRIPTORS_AT, nlri.key.size())) {
      text.add(isNode(tlv.type()) ? printNode(tlv) : printDescriptor(tlv, type == IPV6_PREFIX));
    }
    return text.toString();
  }

  private static String printNode(LinkStateTlv node) {
    String side = node.type() == LinkStateTlv.LOCAL_NODE ? "local" : "remote";
    StringJoiner text = new StringJoiner(" ", side + " (", ")");
    node.children().forEach(tlv -> text.add(printDescriptor(tlv, false)));
    return text.toString();
  }

  private static String printDescriptor(LinkStateTlv tlv, boolean v6) {
    byte[] value = tlv.value();
    return switch (tlv.type()) {
      case LinkStateTlv.AS -> "as " + number(value);
      case LinkStateTlv.DOMAIN -> "domain " + number(value);
      case LinkStateTlv.OSPF_AREA -> "area " + address(value);
      case LinkStateTlv.IGP_ROUTER_ID -> "router " + tlv.printRouterId();
      case LinkStateTlv.BGP_ROUTER_ID -> "bgp-router " + address(value);
      case LinkStateTlv.LINK_IDS ->
          "link-ids "
              + (value.length == 8 ? Bytes.u32(value, 0) + "/" + Bytes.u32(value, 4) : hex(value));
      case LinkStateTlv.IPV4_INTERFACE, LinkStateTlv.IPV6_INTERFACE ->
          "interface " + address(value);
      case LinkStateTlv.IPV4_NEIGHBOR, LinkStateTlv.IPV6_NEIGHBOR -> "neighbor " + address(value);
      case LinkStateTlv.MULTI_TOPOLOGY -> "topology " + number(value);
      case LinkStateTlv.OSPF_ROUTE_TYPE -> "route-type " + number(value);
      case LinkStateTlv.SRV6_SID -> "sid " + address(value);
      case LinkStateTlv.REACHABILITY -> {
        IpPrefix prefix = tlv.prefix(v6);
        yield prefix == null ? "reachability " + hex(value) : prefix.toString();
      }
      default -> "tlv-" + tlv.type() + " " + hex(value);
    };
  }

  private static String number(byte[] value) {
    return value.length == 0 || value.length > 4
        ? hex(value)
        : Long.toString(IpPrefix.word(value, 0, 8 * value.length) >>> (64 - 8 * value.length));
  }

  private static String address(byte[] value) {
    return value.length == 4 || value.length == 16
        ? Addresses.format(value, 0, value.length)
        : hex(value);
  }

  private static String hex(byte[] value) {
    return Fields.hex(value, 0, value.length);
  }
}
