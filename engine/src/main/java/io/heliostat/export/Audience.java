package io.heliostat.export;

import it.unimi.dsi.fastutil.ints.Int2ObjectOpenHashMap;
import java.util.List;

/** Which stretches of a chunk each member of one group is sent. They come in ascending order. */
final class Audience {
  private final Stretches shared = new Stretches();
  private final Int2ObjectOpenHashMap<int[]> holes = new Int2ObjectOpenHashMap<>();
  private final Int2ObjectOpenHashMap<int[]> extras = new Int2ObjectOpenHashMap<>();

  void clear() {
    shared.clear();
    holes.clear();
    extras.clear();
  }

  /** What one router is not to see must lie together, with nothing between that it is to see. */
  void showAllBut(int router, int from, int to) {
    shared.add(from, to);
    if (router != AdjRibOut.NOBODY) {
      holes.computeIfAbsent(router, unused -> new int[] {from, to})[1] = to;
    }
  }

  /** At most once for a router, and after all that is shared. */
  void showOnly(int router, int from, int to) {
    extras.put(router, new int[] {from, to});
  }

  void deliver(Chunk chunk, List<Member> members) {
    int[] common = shared.bounds();
    for (Member member : members) {
      int[] hole = holes.get(member.router);
      int[] extra = extras.get(member.router);
      int[] bounds = common;
      if (hole != null || extra != null) {
        Stretches own = hole == null ? shared.without(0, 0) : shared.without(hole[0], hole[1]);
        if (extra != null) {
          own.add(extra[0], extra[1]);
        }
        bounds = own.bounds();
      }
      if (bounds.length > 0) {
        member.outlet.send(chunk, bounds);
      }
    }
  }
}
