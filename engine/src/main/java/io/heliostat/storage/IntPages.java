package io.heliostat.storage;

import java.util.Arrays;
import java.util.List;

/**
 * An endless array of ints, all zero at first. A page exists once something else is written to it.
 */
public final class IntPages {
  private static final int SHIFT = 12;
  private static final int MASK = (1 << SHIFT) - 1;
  private static final int[] ZEROS = new int[1 << SHIFT];

  private int[][] pages = {};

  /** The pages that are ours alone. Any other is copied before it is written. */
  private boolean[] owned = {};

  public int get(int index) {
    int page = index >>> SHIFT;
    return page < pages.length ? pages[page][index & MASK] : 0;
  }

  public long getLong(int index) {
    return (long) get(index) << 32 | Integer.toUnsignedLong(get(index + 1));
  }

  public void set(int index, int value) {
    int page = index >>> SHIFT;
    if (page >= owned.length || !owned[page]) {
      if (get(index) == value) {
        return;
      }
      own(page);
    }
    pages[page][index & MASK] = value;
  }

  /** Writes two ints. */
  public void setLong(int index, long value) {
    set(index, (int) (value >>> 32));
    set(index + 1, (int) value);
  }

  private void own(int page) {
    int known = pages.length;
    if (page >= known) {
      pages = Arrays.copyOf(pages, page + page / 2 + 1);
      owned = Arrays.copyOf(owned, pages.length);
      Arrays.fill(pages, known, pages.length, ZEROS);
    }
    pages[page] = pages[page].clone();
    owned[page] = true;
  }

  public long heapBytes() {
    return Arrays.stream(pages).filter(page -> page != ZEROS).count()
        * Integer.BYTES
        * ZEROS.length;
  }

  /** The columns of some {@link Lane}s as one, which no later write changes. */
  public static IntPages freeze(List<IntPages> lanes) {
    IntPages frozen = new IntPages();
    frozen.pages = new int[lanes.stream().mapToInt(lane -> lane.pages.length).max().orElse(0)][];
    Arrays.fill(frozen.pages, ZEROS);
    for (IntPages lane : lanes) {
      for (int page = 0; page < lane.pages.length; page++) {
        if (lane.pages[page] != ZEROS) {
          frozen.pages[page] = lane.pages[page];
        }
      }
      Arrays.fill(lane.owned, false);
    }
    return frozen;
  }
}
