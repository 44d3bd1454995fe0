package io.heliostat.wire;

import static io.heliostat.wire.Attribute.OPTIONAL;
import static io.heliostat.wire.Attribute.PARTIAL;
import static io.heliostat.wire.Attribute.TRANSITIVE;
import static io.heliostat.wire.AttributeSet.ABSENT;

import io.heliostat.net.Bytes;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Checks the path attributes of one UPDATE at a time by RFC 7606, and makes a set of the good ones.
 */
final class AttributeReader {
  private static final int SHOWN_BYTES = 24;

  private final Dialect peer;
  private final TwoOctetAs twoOctets = new TwoOctetAs();
  private final int[] offsets = new int[256];
  private final long[] seen = new long[4];
  private final long[] kept = new long[4];
  private final Bytes bytes = new Bytes(256);
  private final AttributeSet set = new AttributeSet();
  private byte[] in = {};

  /** Where the MP attributes are, or ABSENT. Their content is not checked here. */
  int reach;

  int unreach;

  /** Where an MP attribute starts that runs past the end of the attributes, or ABSENT. */
  int cutOff;

  int count;

  /**
   * Why the UPDATE's routes are to be treated as withdrawn, and the error that RFC 4271 has for it.
   */
  @Nullable String withdrawReason;

  @Nullable Notification withdrawError;

  /** The first attribute that was dropped for an error. */
  @Nullable String discarded;

  AttributeReader(Dialect peer) {
    this.peer = peer;
  }

  /**
   * Reads the attributes between two offsets. Returns the error that resets the session, or null.
   *
   * @param needsNextHop false makes NEXT_HOP ignored, good or bad (RFC 4760 section 3)
   */
  @Nullable Notification read(byte[] message, int at, int end, boolean needsNextHop) {
    in = message;
    Arrays.fill(seen, 0);
    Arrays.fill(kept, 0);
    reach = unreach = cutOff = ABSENT;
    count = 0;
    withdrawReason = discarded = null;
    withdrawError = null;
    for (; at < end; at = Attribute.end(in, at)) {
      count++;
      if (Attribute.value(in, at) > end || Attribute.end(in, at) > end) { // Section 4
        cutOff = end - at >= 2 && isMultiprotocol(Attribute.type(in, at)) ? at : ABSENT;
        withdraw(
            "an attribute runs past the end of the list",
            Notification.of(ErrorCode.MALFORMED_ATTRIBUTE_LIST));
        break;
      }
      int type = Attribute.type(in, at);
      if (has(seen, type)) { // Section 3 g
        if (isMultiprotocol(type)) {
          return Notification.of(ErrorCode.MALFORMED_ATTRIBUTE_LIST);
        }
        continue;
      }
      seen[type >> 6] |= 1L << type;
      AttributeRule rule = AttributeRule.of(type);
      if (type == Attribute.MP_REACH) {
        reach = at;
      } else if (type == Attribute.MP_UNREACH) {
        unreach = at;
      } else if (rule != null) {
        if (rule.isExpectedFrom(peer) && (needsNextHop || rule != AttributeRule.NEXT_HOP)) {
          check(rule, at);
        }
      } else if ((in[at] & OPTIONAL) == 0) {
        return error(ErrorCode.UNRECOGNIZED_WELL_KNOWN, at);
      } else if ((in[at] & TRANSITIVE) != 0 && type != 0) { // RFC 4271 section 5
        keep(type, at);
      }
    }
    return null;
  }

  private static boolean isMultiprotocol(int type) {
    return type == Attribute.MP_REACH || type == Attribute.MP_UNREACH;
  }

  private void check(AttributeRule rule, int at) {
    boolean rightFlags = (in[at] & (OPTIONAL | TRANSITIVE)) == rule.flags;
    if (rightFlags && rule.isValid(in, Attribute.value(in, at), Attribute.length(in, at), peer)) {
      keep(rule.type, at);
      return;
    }
    String hex =
        HexFormat.of().formatHex(in, at, Math.min(Attribute.end(in, at), at + SHOWN_BYTES));
    String problem = (rightFlags ? "malformed " : "wrong flags on ") + rule + " (" + hex + ")";
    if (rightFlags) {
      problem += rule.hint(in, Attribute.value(in, at), Attribute.end(in, at), peer);
    }
    AttributeRule.Cost cost = rule.costOf(in, Attribute.value(in, at), Attribute.end(in, at));
    if (cost == AttributeRule.Cost.WITHDRAW
        || (cost == AttributeRule.Cost.DISCARD && !rightFlags)) {
      withdraw(problem, error(rightFlags ? errorFor(rule, at) : ErrorCode.ATTRIBUTE_FLAGS, at));
    } else if (discarded == null) {
      discarded = problem;
    }
  }

  private ErrorCode errorFor(AttributeRule rule, int at) {
    return switch (rule) {
      case AS_PATH -> ErrorCode.MALFORMED_AS_PATH;
      case ORIGIN ->
          Attribute.length(in, at) == 1 ? ErrorCode.INVALID_ORIGIN : ErrorCode.ATTRIBUTE_LENGTH;
      default ->
          (rule.flags & OPTIONAL) != 0 ? ErrorCode.OPTIONAL_ATTRIBUTE : ErrorCode.ATTRIBUTE_LENGTH;
    };
  }

  Notification error(ErrorCode code, int attribute) {
    return Notification.of(code, in, attribute, Attribute.end(in, attribute) - attribute);
  }

  private void withdraw(String reason, @Nullable Notification error) {
    if (withdrawReason == null) {
      withdrawReason = reason;
      withdrawError = error;
    }
  }

  /** Section 3 d, for an UPDATE that announces something. */
  void requireMandatory(boolean needsNextHop) {
    require(AttributeRule.ORIGIN, true);
    require(AttributeRule.AS_PATH, true);
    require(AttributeRule.NEXT_HOP, needsNextHop);
    require(AttributeRule.LOCAL_PREF, !peer.external());
  }

  private void require(AttributeRule rule, boolean required) {
    if (required && !has(kept, rule.type)) {
      withdraw(rule + " is missing", null);
    }
  }

  private void keep(int type, int at) {
    kept[type >> 6] |= 1L << type;
    offsets[type] = at;
  }

  private static boolean has(long[] types, int type) {
    return (types[type >> 6] & 1L << type) != 0;
  }

  private int find(int type) {
    return has(kept, type) ? offsets[type] : ABSENT;
  }

  /** Where the value of the NEXT_HOP attribute is, or ABSENT without a good one. */
  int classicNextHop() {
    int at = find(Attribute.NEXT_HOP);
    return at == ABSENT ? ABSENT : Attribute.value(in, at);
  }

  /** The good attributes with this next hop. Valid until the next call. */
  AttributeSet withNextHop(int nextHop, int nextHopLength) {
    bytes.clear().put8(nextHopLength).put(in, nextHop, nextHopLength);
    for (int word = 0; word < kept.length; word++) {
      for (long types = kept[word]; types != 0; types &= types - 1) {
        int type = word << 6 | Long.numberOfTrailingZeros(types);
        if (type != Attribute.NEXT_HOP && (peer.fourOctetAs() || !widen(type))) {
          copy(type, offsets[type]);
        }
      }
    }
    return set.wrap(bytes);
  }

  private void copy(int type, int at) {
    AttributeRule rule = AttributeRule.of(type);
    int flags = in[at] & 0xf0;
    if (rule == null) {
      flags |= PARTIAL;
    } else if (rule.flags != (OPTIONAL | TRANSITIVE)) {
      flags &= ~PARTIAL;
    }
    if (rule == AttributeRule.LARGE_COMMUNITIES && !ascendsInTwelves(at)) {
      copyDistinct(flags, type, at);
    } else {
      bytes.put8(flags).put(in, at + 1, Attribute.end(in, at) - at - 1);
    }
  }

  /** Routers sort large communities, so this is the quick proof that none is repeated. */
  private boolean ascendsInTwelves(int attribute) {
    int end = Attribute.end(in, attribute);
    for (int at = Attribute.value(in, attribute) + 12; at < end; at += 12) {
      if (Arrays.compareUnsigned(in, at - 12, at, in, at, at + 12) >= 0) {
        return false;
      }
    }
    return true;
  }

  /** RFC 8092 section 3. */
  private void copyDistinct(int flags, int type, int attribute) {
    Set<ByteBuffer> distinct = new HashSet<>();
    Bytes value = new Bytes();
    for (int at = Attribute.value(in, attribute); at < Attribute.end(in, attribute); at += 12) {
      if (distinct.add(ByteBuffer.wrap(in, at, 12))) {
        value.put(in, at, 12);
      }
    }
    Attribute.put(bytes, flags & ~Attribute.EXTENDED_LENGTH, type, value);
  }

  /** Writes the 4-octet form of an attribute that has one (RFC 6793 section 4.2.3). */
  private boolean widen(int type) {
    int aggregator = find(Attribute.AGGREGATOR);
    int as4Aggregator = find(Attribute.AS4_AGGREGATOR);
    boolean aggregatedByOldSpeaker =
        aggregator != ABSENT
            && as4Aggregator != ABSENT
            && Bytes.u16(in, Attribute.value(in, aggregator)) != AsPath.AS_TRANS;
    switch (type) {
      case Attribute.AS_PATH -> {
        int as4Path = aggregatedByOldSpeaker ? ABSENT : find(Attribute.AS4_PATH);
        Attribute.put(bytes, TRANSITIVE, type, twoOctets.widenPath(in, offsets[type], as4Path));
      }
      case Attribute.AGGREGATOR -> {
        Attribute.putHeader(bytes, in[aggregator] & 0xe0, type, 8);
        if (as4Aggregator == ABSENT || aggregatedByOldSpeaker) {
          bytes.put16(0).put(in, Attribute.value(in, aggregator), 6);
        } else {
          bytes.put(in, Attribute.value(in, as4Aggregator), 8);
        }
      }
      case Attribute.AS4_PATH, Attribute.AS4_AGGREGATOR -> {}
      default -> {
        return false;
      }
    }
    return true;
  }
}
