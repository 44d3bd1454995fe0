package io.heliostat.storage;

import java.util.Arrays;

/** Groups ints by a key of two longs, keeping their order. Reused from one slice to the next. */
public final class Buckets {
  /** What {@link #next} returns after a bucket's last item. */
  public static final int END = -1;

  private final int[] values;
  private final int[] nextItem;
  private final long[] highKeys;
  private final long[] lowKeys;
  private final int[] firstItem;
  private final int[] lastItem;
  private final int[] positions;
  private final int[] table;
  private int items;
  private int count;
  private int recent;

  /** The capacity is a power of two. */
  public Buckets(int capacity) {
    values = new int[capacity];
    nextItem = new int[capacity];
    highKeys = new long[capacity];
    lowKeys = new long[capacity];
    firstItem = new int[capacity];
    lastItem = new int[capacity];
    positions = new int[capacity];
    table = new int[capacity * 2];
    Arrays.fill(table, END);
  }

  /** Adds a value and tells whether its key is new. */
  public boolean add(long high, long low, int value) {
    int item = items++;
    values[item] = value;
    nextItem[item] = END;
    if (count == 0 || highKeys[recent] != high || lowKeys[recent] != low) {
      int position = (int) Hashes.mix(high * 31 + low) & (table.length - 1);
      for (; (recent = table[position]) != END; position = (position + 1) & (table.length - 1)) {
        if (highKeys[recent] == high && lowKeys[recent] == low) {
          break;
        }
      }
      if (recent == END) {
        recent = count++;
        table[position] = recent;
        positions[recent] = position;
        highKeys[recent] = high;
        lowKeys[recent] = low;
        firstItem[recent] = item;
        lastItem[recent] = item;
        return true;
      }
    }
    nextItem[lastItem[recent]] = item;
    lastItem[recent] = item;
    return false;
  }

  public boolean isFull() {
    return items == values.length;
  }

  /** The number of buckets. */
  public int count() {
    return count;
  }

  public int first(int bucket) {
    return firstItem[bucket];
  }

  public int next(int item) {
    return nextItem[item];
  }

  public int value(int item) {
    return values[item];
  }

  public void clear() {
    for (int bucket = 0; bucket < count; bucket++) {
      table[positions[bucket]] = END;
    }
    items = 0;
    count = 0;
  }
}
