package io.heliostat.storage;

/**
 * Hands out row numbers from 1; zero means none. Free rows are reused in ascending order, so that
 * routes that arrive together stay together, and later pack into the same UPDATE.
 */
public final class Slots {
  private final Bits free = new Bits();
  private int cursor;
  private int limit = 1;

  public int allocate() {
    if (free.isEmpty()) {
      return limit++;
    }
    cursor = free.next(cursor);
    if (cursor == Bits.NONE) {
      cursor = free.next(0);
    }
    free.take(cursor);
    return cursor;
  }

  public void release(int slot) {
    free.add(slot);
  }

  /** Above every slot ever handed out. */
  public int limit() {
    return limit;
  }

  /** A copy that knows the limit alone. */
  public Slots freeze() {
    Slots frozen = new Slots();
    frozen.limit = limit;
    return frozen;
  }
}
