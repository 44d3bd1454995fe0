package io.heliostat.export;

import it.unimi.dsi.fastutil.ints.IntArrayList;

/** Parts of a chunk, added in ascending order. Neighbours become one. */
final class Stretches {
  private final IntArrayList bounds = new IntArrayList();

  void clear() {
    bounds.clear();
  }

  void add(int from, int to) {
    if (from >= to) {
      return;
    }
    if (!bounds.isEmpty() && bounds.topInt() == from) {
      bounds.popInt();
    } else {
      bounds.add(from);
    }
    bounds.add(to);
  }

  /** The start and the end of each, in turn. */
  int[] bounds() {
    return bounds.toIntArray();
  }

  /** What is left of them around a hole. */
  Stretches without(int holeFrom, int holeTo) {
    Stretches rest = new Stretches();
    for (int i = 0; i < bounds.size(); i += 2) {
      rest.add(bounds.getInt(i), Math.min(bounds.getInt(i + 1), holeFrom));
      rest.add(Math.max(bounds.getInt(i), holeTo), bounds.getInt(i + 1));
    }
    return rest;
  }
}
