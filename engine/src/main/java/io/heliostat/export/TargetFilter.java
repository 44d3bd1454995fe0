package io.heliostat.export;

import io.heliostat.net.Bytes;
import io.heliostat.wire.Attribute;
import io.heliostat.wire.AttributeSet;
import io.heliostat.wire.Communities;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import it.unimi.dsi.fastutil.longs.LongSets;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashSet;
import java.util.Set;

/**
 * The route targets that a peer has asked for (RFC 4684). Immutable.
 *
 * @param everything the default membership, which also covers routes without a target
 */
public record TargetFilter(boolean everything, LongSet whole, Set<Partial> partial) {
  public static final TargetFilter EVERYTHING =
      new TargetFilter(true, LongSets.emptySet(), Set.of());
  public static final TargetFilter NOTHING = new TargetFilter(false, LongSets.emptySet(), Set.of());

  private static final int ORIGIN_BITS = 32;

  /** The EVPN ES-Import community is constrained like any target (RFC 7432 section 7.6). */
  private static final int ES_IMPORT = 0x0602;

  /** The targets whose first bits are these. */
  public record Partial(long value, long mask) {}

  /** The filter of these memberships, each the key of a route target NLRI. */
  public static TargetFilter of(Collection<byte[]> memberships) {
    LongSet whole = new LongOpenHashSet();
    Set<Partial> partial = new HashSet<>();
    for (byte[] key : memberships) {
      int bits = Bytes.u8(key, 0) - ORIGIN_BITS;
      long target = Bytes.i64(Arrays.copyOf(key, 13), 5);
      if (bits < 0) {
        return EVERYTHING;
      } else if (bits == Long.SIZE) {
        whole.add(target);
      } else {
        partial.add(new Partial(target, bits == 0 ? 0 : -1L << (Long.SIZE - bits)));
      }
    }
    return new TargetFilter(false, whole, partial);
  }

  public boolean matches(long target) {
    if (everything || whole.contains(target)) {
      return true;
    }
    for (Partial prefix : partial) {
      if ((target & prefix.mask) == prefix.value) {
        return true;
      }
    }
    return false;
  }

  public boolean matches(AttributeSet set) {
    if (everything) {
      return true;
    }
    LongArrayList targets = new LongArrayList();
    addTargets(set, targets);
    return matchesAny(targets);
  }

  boolean matchesAny(LongArrayList targets) {
    for (int i = 0; !everything && i < targets.size(); i++) {
      if (matches(targets.getLong(i))) {
        return true;
      }
    }
    return everything;
  }

  /** Adds the route targets of a set to a list. */
  static void addTargets(AttributeSet set, LongArrayList targets) {
    int attribute = set.find(Attribute.EXTENDED_COMMUNITIES);
    if (attribute != AttributeSet.ABSENT) {
      byte[] in = set.array();
      for (int at = Attribute.value(in, attribute); at < Attribute.end(in, attribute); at += 8) {
        long community = Bytes.i64(in, at);
        if (Communities.isRouteTarget(community) || community >>> 48 == ES_IMPORT) {
          targets.add(community);
        }
      }
    }
  }
}
