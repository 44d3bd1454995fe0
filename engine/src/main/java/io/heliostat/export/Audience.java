package io.heliostat.export;

import it.unimi.dsi.fastutil.ints.Int2ObjectOpenHashMap;
import it.unimi.dsi.fastutil.ints.IntArrayList;

/** Which stretches of a chunk each router is sent. Stretches are added in ascending order. */
final class Audience {
  private final Int2ObjectOpenHashMap<IntArrayList> holes = new Int2ObjectOpenHashMap<>();
  private final Int2ObjectOpenHashMap<int[]> extras = new Int2ObjectOpenHashMap<>();

  void clear() {
    holes.clear();
    extras.clear();
  }

  void hideFrom(int router, int from, int to) {
    IntArrayList bounds = holes.computeIfAbsent(router, unused -> new IntArrayList(4));
    if (!bounds.isEmpty() && bounds.topInt() == from) {
      bounds.popInt();
    } else {
      bounds.add(from);
    }
    bounds.add(to);
  }

  void showOnlyTo(int router, int from, int to) {
    extras.put(router, new int[] {from, to});
  }

  /** Sends a member the first {@code shared} bytes less its holes, then what is for it alone. */
  void deliver(Chunk chunk, int shared, Member member) {
    IntArrayList bounds = holes.get(member.router);
    int at = 0;
    for (int i = 0; bounds != null && i < bounds.size(); i += 2) {
      send(chunk, at, bounds.getInt(i), member);
      at = bounds.getInt(i + 1);
    }
    send(chunk, at, shared, member);
    int[] extra = extras.get(member.router);
    if (extra != null) {
      send(chunk, extra[0], extra[1], member);
    }
  }

  private static void send(Chunk chunk, int from, int to, Member member) {
    if (from < to) {
      member.outlet.send(chunk, from, to);
    }
  }
}
