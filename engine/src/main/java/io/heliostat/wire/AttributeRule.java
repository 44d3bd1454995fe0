package io.heliostat.wire;

import static io.heliostat.wire.Attribute.OPTIONAL;
import static io.heliostat.wire.Attribute.TRANSITIVE;

import io.heliostat.net.Bytes;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The attributes that we recognize: their flags, their check, and what an error in them costs. */
enum AttributeRule {
  // RFC 7606 section 7, in its order
  ORIGIN(1, TRANSITIVE, Cost.WITHDRAW),
  AS_PATH(2, TRANSITIVE, Cost.WITHDRAW),
  NEXT_HOP(3, TRANSITIVE, Cost.WITHDRAW),
  MULTI_EXIT_DISC(4, OPTIONAL, Cost.WITHDRAW),
  LOCAL_PREF(5, TRANSITIVE, Cost.WITHDRAW),
  ATOMIC_AGGREGATE(6, TRANSITIVE, Cost.DISCARD),
  AGGREGATOR(7, OPTIONAL | TRANSITIVE, Cost.DISCARD),
  COMMUNITIES(8, OPTIONAL | TRANSITIVE, Cost.WITHDRAW),
  ORIGINATOR_ID(9, OPTIONAL, Cost.WITHDRAW),
  CLUSTER_LIST(10, OPTIONAL, Cost.WITHDRAW),
  TRAFFIC_ENGINEERING(24, OPTIONAL, Cost.WITHDRAW),
  EXTENDED_COMMUNITIES(16, OPTIONAL | TRANSITIVE, Cost.WITHDRAW),
  IPV6_EXTENDED_COMMUNITIES(25, OPTIONAL | TRANSITIVE, Cost.WITHDRAW),
  ATTR_SET(128, OPTIONAL | TRANSITIVE, Cost.WITHDRAW),
  AS4_PATH(17, OPTIONAL | TRANSITIVE, Cost.ALWAYS_DISCARD), // RFC 6793 section 6
  AS4_AGGREGATOR(18, OPTIONAL | TRANSITIVE, Cost.ALWAYS_DISCARD), // RFC 6793 section 6
  CONNECTOR(20, OPTIONAL | TRANSITIVE, Cost.DISCARD), // RFC 6037
  PMSI_TUNNEL(22, OPTIONAL | TRANSITIVE, Cost.WITHDRAW), // RFC 6514 section 5
  TUNNEL_ENCAPSULATION(23, OPTIONAL | TRANSITIVE, Cost.WITHDRAW), // RFC 9012 section 13
  AIGP(26, OPTIONAL, Cost.ALWAYS_DISCARD), // RFC 7311 section 3.2
  PE_DISTINGUISHER_LABELS(27, OPTIONAL | TRANSITIVE, Cost.WITHDRAW), // RFC 6514 section 8
  LINK_STATE(29, OPTIONAL, Cost.DISCARD), // RFC 9552 section 8.2.2
  LARGE_COMMUNITIES(32, OPTIONAL | TRANSITIVE, Cost.WITHDRAW), // RFC 8092 section 6
  ONLY_TO_CUSTOMER(35, OPTIONAL | TRANSITIVE, Cost.WITHDRAW), // RFC 9234 section 5
  PREFIX_SID(40, OPTIONAL | TRANSITIVE, Cost.DISCARD); // RFC 8669 section 6

  /** Wrong flags cost the route even under DISCARD (RFC 7606 section 3 c). */
  enum Cost {
    WITHDRAW,
    DISCARD,
    ALWAYS_DISCARD
  }

  private static final int MOST_NESTED_SETS = 8;

  // An ATTR_SET has 4-octet AS numbers on any session, or 2-octet ones from routers before the RFC.
  private static final Dialect WIDE =
      new Dialect(Set.of(), Set.of(), Set.of(), true, false, false, true);
  private static final Dialect NARROW =
      new Dialect(Set.of(), Set.of(), Set.of(), false, false, false, true);

  private static final @Nullable AttributeRule[] BY_TYPE = new AttributeRule[256];

  static {
    for (AttributeRule rule : values()) {
      BY_TYPE[rule.type] = rule;
    }
  }

  final int type;
  final int flags;
  private final Cost cost;

  AttributeRule(int type, int flags, Cost cost) {
    this.type = type;
    this.flags = flags;
    this.cost = cost;
  }

  static @Nullable AttributeRule of(int type) {
    return BY_TYPE[type];
  }

  /** Whether this peer may send the attribute at all. If not, it is dropped unread. */
  boolean isExpectedFrom(Dialect peer) {
    return switch (this) {
      case LOCAL_PREF -> !peer.isOutsider(); // RFC 5065 section 5.2
      case ORIGINATOR_ID, CLUSTER_LIST -> !peer.external();
      case AS4_PATH, AS4_AGGREGATOR -> !peer.fourOctetAs();
      case AIGP -> peer.aigp();
      case TUNNEL_ENCAPSULATION -> peer.tunnels();
      default -> true;
    };
  }

  boolean isValid(byte[] in, int at, int length, Dialect peer) {
    int end = at + length;
    return switch (this) {
      case ORIGIN -> length == 1 && Bytes.u8(in, at) <= 2;
      case AS_PATH -> AsPath.isValid(in, at, end, peer.fourOctetAs() ? 4 : 2, !peer.isOutsider());
      case AS4_PATH -> length >= 6 && AsPath.isValid(in, at, end, 4, true);
      case NEXT_HOP -> length == 4 && isHost(in, at);
      case MULTI_EXIT_DISC, LOCAL_PREF, ORIGINATOR_ID, ONLY_TO_CUSTOMER -> length == 4;
      case ATOMIC_AGGREGATE -> length == 0;
      case AGGREGATOR ->
          peer.fourOctetAs()
              ? length == 8 && Bytes.i32(in, at) != 0
              : length == 6 && Bytes.u16(in, at) != 0;
      case AS4_AGGREGATOR -> length == 8 && Bytes.i32(in, at) != 0;
      case COMMUNITIES, CLUSTER_LIST -> isList(length, 4);
      case EXTENDED_COMMUNITIES -> isList(length, 8);
      case LARGE_COMMUNITIES -> isList(length, 12);
      case IPV6_EXTENDED_COMMUNITIES -> isList(length, 20);
      case PE_DISTINGUISHER_LABELS -> isList(length, 7) || isList(length, 19);
      case ATTR_SET -> isAttributeSet(in, at, end, MOST_NESTED_SETS);
      case PMSI_TUNNEL -> NestedAttributes.isPmsiTunnel(in, at, length);
      case TRAFFIC_ENGINEERING, CONNECTOR -> length > 0;
      case TUNNEL_ENCAPSULATION -> NestedAttributes.isTunnelEncapsulation(in, at, end);
      case LINK_STATE ->
          length > 0 && NestedAttributes.isTlvList(in, at, end, 2, (type, from, to) -> true);
      case PREFIX_SID -> NestedAttributes.isPrefixSid(in, at, end);
      case AIGP -> length > 0 && Aigp.isValid(in, at, end);
    };
  }

  /** RFC 6368 section 5: an AS number, then sound attributes of any type but the MP ones. */
  private static boolean isAttributeSet(byte[] in, int value, int end, int depth) {
    if (end - value < 4 || depth == 0) {
      return false;
    }
    for (int at = value + 4; at < end; at = Attribute.end(in, at)) {
      if (Attribute.value(in, at) > end
          || Attribute.end(in, at) > end
          || !isValidInSet(in, at, depth)) {
        return false;
      }
    }
    return true;
  }

  private static boolean isValidInSet(byte[] in, int at, int depth) {
    int type = Attribute.type(in, at);
    AttributeRule rule = of(type);
    if (rule == null) {
      return type != Attribute.MP_REACH && type != Attribute.MP_UNREACH;
    }
    int value = Attribute.value(in, at);
    int length = Attribute.length(in, at);
    if ((in[at] & (OPTIONAL | TRANSITIVE)) != rule.flags) {
      return false;
    } else if (rule == ATTR_SET) {
      return isAttributeSet(in, value, value + length, depth - 1);
    }
    return rule == NEXT_HOP // It is ignored there.
        || rule.isValid(in, value, length, WIDE)
        || rule.isValid(in, value, length, NARROW);
  }

  /** For a value that is not valid: what to add to the error, if a setting is the likely cause. */
  String hint(byte[] in, int at, int end, Dialect peer) {
    return this == AS_PATH && AsPath.isValid(in, at, end, peer.fourOctetAs() ? 4 : 2, true)
        ? ": it has confederation segments, and the peer is not in confederation.members"
        : "";
  }

  /** What it costs that this value is not valid. */
  Cost costOf(byte[] in, int at, int end) {
    return this == PREFIX_SID && NestedAttributes.namesSrv6Service(in, at, end)
        ? Cost.WITHDRAW
        : cost;
  }

  /** Neither in network 0, nor multicast, nor broadcast (RFC 4271 section 6.3). */
  static boolean isHost(byte[] in, int at) {
    int address = Bytes.i32(in, at);
    return address >>> 24 != 0 && address != -1 && address >>> 28 != 0xe;
  }

  private static boolean isList(int length, int itemLength) {
    return length > 0 && length % itemLength == 0;
  }
}
