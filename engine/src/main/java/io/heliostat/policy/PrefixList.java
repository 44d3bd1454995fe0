package io.heliostat.policy;

import io.heliostat.net.IpPrefix;
import io.heliostat.net.LongestMatch;
import io.heliostat.net.StoredReader;
import io.heliostat.net.StoredWriter;
import java.util.Collection;
import java.util.List;

/**
 * A set of prefix ranges of either IP version. Immutable; equal by content.
 *
 * <p>Each listed prefix knows the lengths that it or any prefix around it allows. A look-up is then
 * one longest match and one bit test, however long the list.
 */
public final class PrefixList {
  /** Enough for the lengths 0 to 128. */
  private static final int WORDS = 3;

  private final List<PrefixRange> ranges;
  private final LongestMatch index;
  private final long[] allowedLengths;
  private final int hash;

  public PrefixList(Collection<PrefixRange> entries) {
    ranges = entries.stream().sorted(PrefixRange.ORDER).distinct().toList();
    hash = ranges.hashCode();
    List<IpPrefix> prefixes = ranges.stream().map(PrefixRange::prefix).sorted().distinct().toList();
    index = new LongestMatch(prefixes);
    allowedLengths = new long[WORDS * prefixes.size()];
    int position = -1;
    for (PrefixRange range : ranges) {
      if (position < 0 || !prefixes.get(position).equals(range.prefix())) {
        int parent = index.parentOf(++position);
        if (parent != LongestMatch.NONE) {
          System.arraycopy(allowedLengths, WORDS * parent, allowedLengths, WORDS * position, WORDS);
        }
      }
      for (int length = range.shortest(); length <= range.longest(); length++) {
        allowedLengths[WORDS * position + length / 64] |= 1L << (length % 64);
      }
    }
  }

  /** Whether a range holds this prefix, whose address is left-aligned as in {@link IpPrefix}. */
  public boolean matches(boolean v6, long high, long low, int length) {
    int position = index.find(v6, high, low);
    return position != LongestMatch.NONE
        && (allowedLengths[WORDS * position + length / 64] >>> (length % 64) & 1) != 0;
  }

  void writeTo(StoredWriter out) {
    out.list(
        ranges,
        range -> {
          range.prefix().writeTo(out);
          out.u8(range.shortest());
          out.u8(range.longest());
        });
  }

  static PrefixList readFrom(StoredReader in) {
    return new PrefixList(in.list(() -> new PrefixRange(IpPrefix.readFrom(in), in.u8(), in.u8())));
  }

  @Override
  public boolean equals(Object other) {
    return this == other
        || (other instanceof PrefixList that && hash == that.hash && ranges.equals(that.ranges));
  }

  @Override
  public int hashCode() {
    return hash;
  }

  @Override
  public String toString() {
    return ranges.size() + " prefix ranges";
  }
}
