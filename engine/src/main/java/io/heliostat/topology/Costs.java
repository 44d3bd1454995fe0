package io.heliostat.topology;

import io.heliostat.family.Family;
import io.heliostat.family.NlriFormat;
import io.heliostat.net.Bytes;
import io.heliostat.net.IpPrefix;
import io.heliostat.net.LongestMatch;
import io.heliostat.wire.AttributeSet;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The IGP cost of each next hop, as seen from one location. Immutable. A topology change that moves
 * no cost leaves it equal, so nothing needs deciding again.
 */
public final class Costs {
  /** The topology has the address, and no way to it: the path is not eligible (RFC 4271 9.1.2). */
  public static final long UNREACHABLE = Long.MAX_VALUE;

  /**
   * The topology lacks the address: the path stays eligible and loses to every known cost (RFC 9107
   * section 3.1.1). Far enough below {@link #UNREACHABLE} that a metric can be added.
   */
  public static final long UNKNOWN = 1L << 60;

  /** No topology: every next hop costs nothing. */
  public static final Costs NONE = new Costs(List.of(), null, new long[0]);

  private final List<IpPrefix> prefixes;
  private final @Nullable LongestMatch index;
  private final long[] costs;
  private final int hash;

  Costs(List<IpPrefix> prefixes, @Nullable LongestMatch index, long[] costs) {
    this.prefixes = prefixes;
    this.index = index;
    this.costs = costs;
    this.hash = Arrays.hashCode(costs);
  }

  /**
   * The cost of the longest prefix that holds the address of 4 or 16 bytes. An IPv4-mapped address
   * counts as IPv4 (RFC 4798). A route without a next hop, of length 0, costs nothing.
   */
  public long cost(byte[] in, int at, int length) {
    if (index == null || (length != 4 && length != 16)) {
      return 0;
    }
    int prefix;
    if (length == 4 || (Bytes.i64(in, at) == 0 && Bytes.i32(in, at + 8) == 0xffff)) {
      prefix = index.find(false, Bytes.u32(in, at + length - 4) << 32, 0);
    } else {
      prefix = index.find(true, Bytes.i64(in, at), Bytes.i64(in, at + 8));
    }
    return prefix == LongestMatch.NONE ? UNKNOWN : costs[prefix];
  }

  /** The {@link #cost} of these routes' next hop. */
  public long ofNextHop(Family family, AttributeSet set) {
    NlriFormat format = family.format();
    int at = set.nextHopAddress(format);
    return cost(set.array(), at, format.nextHopAddressLength(set.nextHopLength()));
  }

  @Override
  public boolean equals(Object other) {
    return this == other
        || (other instanceof Costs that
            && (index == null) == (that.index == null)
            && Arrays.equals(costs, that.costs)
            && prefixes.equals(that.prefixes));
  }

  @Override
  public int hashCode() {
    return hash;
  }

  @Override
  public String toString() {
    return index == null ? "no costs" : "costs of " + costs.length + " prefixes";
  }
}
