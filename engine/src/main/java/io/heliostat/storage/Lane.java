package io.heliostat.storage;

/**
 * The share of all row and page numbers that one partition of a table draws from. Lanes never share
 * a page, so the frozen partitions of a table unite into one by copying page pointers, and a row's
 * number means the same in the partition and in the whole.
 */
public record Lane(int index, int count) {
  public static final Lane WHOLE = new Lane(0, 1);

  /** Rows of any width fill whole pages of {@link IntPages} and {@link Bits} at this many. */
  private static final int BLOCK = 1 << 14;

  public int firstRow() {
    return Math.max(1, index * BLOCK);
  }

  public int rowAfter(int row) {
    return (row + 1) % BLOCK == 0 ? row + 1 + (count - 1) * BLOCK : row + 1;
  }

  /** The number of the lane's nth page of a {@link ByteArena}. */
  int page(int nth) {
    return nth * count + index;
  }
}
