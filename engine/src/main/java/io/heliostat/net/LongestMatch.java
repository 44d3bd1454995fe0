package io.heliostat.net;

import it.unimi.dsi.fastutil.ints.IntArrayList;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import java.util.List;

/**
 * Finds the longest of a fixed set of prefixes that holds an address, without allocating.
 *
 * <p>The prefixes cut the address space into intervals with one answer each. A directory with about
 * one slot per interval leads to the few that a binary search then has to tell apart.
 */
public final class LongestMatch {
  public static final int NONE = -1;

  private final int[] parents;
  private final Intervals v4;
  private final Intervals v6;

  /** Answers are positions in {@code prefixes}, which are sorted and distinct. */
  public LongestMatch(List<IpPrefix> prefixes) {
    parents = new int[prefixes.size()];
    v4 = cut(prefixes, false);
    v6 = cut(prefixes, true);
  }

  /** The longest prefix that holds this left-aligned address, or {@link #NONE}. */
  public int find(boolean isV6, long high, long low) {
    return (isV6 ? v6 : v4).find(high, low);
  }

  /** The next shorter prefix that contains this one, or {@link #NONE}. */
  public int parentOf(int prefix) {
    return parents[prefix];
  }

  private Intervals cut(List<IpPrefix> prefixes, boolean isV6) {
    Cuts cuts = new Cuts();
    cuts.add(0, 0, NONE);
    int open = NONE;
    for (int i = 0; i < prefixes.size(); i++) {
      IpPrefix prefix = prefixes.get(i);
      if (prefix.v6() != isV6) {
        continue;
      }
      while (open != NONE && !prefixes.get(open).contains(prefix)) {
        cuts.addAfter(prefixes.get(open), parents[open]);
        open = parents[open];
      }
      parents[i] = open;
      open = i;
      cuts.add(prefix.high(), prefix.low(), i);
    }
    for (; open != NONE; open = parents[open]) {
      cuts.addAfter(prefixes.get(open), parents[open]);
    }
    return new Intervals(cuts);
  }

  /** Where the answer changes, in ascending order. */
  private static final class Cuts {
    final LongArrayList highs = new LongArrayList();
    final LongArrayList lows = new LongArrayList();
    final IntArrayList answers = new IntArrayList();

    void add(long high, long low, int answer) {
      int last = answers.size() - 1;
      if (last >= 0 && highs.getLong(last) == high && lows.getLong(last) == low) {
        answers.set(last, answer);
        return;
      }
      highs.add(high);
      lows.add(low);
      answers.add(answer);
    }

    void addAfter(IpPrefix prefix, int answer) {
      long low = (prefix.low() | ~IpPrefix.mask(prefix.length() - 64)) + 1;
      long high = (prefix.high() | ~IpPrefix.mask(prefix.length())) + (low == 0 ? 1 : 0);
      boolean pastTheLastAddress = high == 0 && low == 0;
      if (!pastTheLastAddress) {
        add(high, low, answer);
      }
    }
  }

  private static final class Intervals {
    private final long[] highs;
    private final long[] lows;
    private final int[] answers;
    private final long base;
    private final int shift;

    /** For each slot, the first interval that starts in it or later. */
    private final int[] directory;

    Intervals(Cuts cuts) {
      highs = cuts.highs.toLongArray();
      lows = cuts.lows.toLongArray();
      answers = cuts.answers.toIntArray();
      // The first interval starts at zero; the slots spread over where the others start.
      base = highs[Math.min(1, highs.length - 1)];
      int spanBits = 64 - Long.numberOfLeadingZeros(highs[highs.length - 1] - base);
      int slotBits = 32 - Integer.numberOfLeadingZeros(highs.length);
      shift = Math.max(0, spanBits - slotBits);
      directory = new int[(1 << slotBits) + 1];
      int interval = 1;
      for (int slot = 0; slot < directory.length; slot++) {
        while (interval < highs.length && (highs[interval] - base) >>> shift < slot) {
          interval++;
        }
        directory[slot] = interval;
      }
    }

    int find(long high, long low) {
      if (Long.compareUnsigned(high, base) < 0) {
        return answers[0];
      }
      long slot = (high - base) >>> shift;
      if (Long.compareUnsigned(slot, directory.length - 1L) >= 0) {
        return answers[answers.length - 1];
      }
      int from = directory[(int) slot];
      int to = directory[(int) slot + 1];
      while (from < to) {
        int middle = (from + to) >>> 1;
        int order = Long.compareUnsigned(highs[middle], high);
        if (order < 0 || (order == 0 && Long.compareUnsigned(lows[middle], low) <= 0)) {
          from = middle + 1;
        } else {
          to = middle;
        }
      }
      return answers[from - 1];
    }
  }
}
