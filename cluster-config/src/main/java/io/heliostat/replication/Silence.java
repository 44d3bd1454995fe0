package io.heliostat.replication;

import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/**
 * Finds the nodes whose heartbeats arrive and whose holdings do not. The two use different
 * connections, and a stuck one must not keep withdrawn routes alive.
 */
final class Silence {
  private static final long LIMIT_MS = 10_000;

  private final Map<String, Long> heardAt = new HashMap<>();

  void heard(String node, long now) {
    heardAt.put(node, now);
  }

  /** A node's time starts when it is first among those in touch. */
  Set<String> among(Set<String> inTouch, long now) {
    heardAt.keySet().retainAll(inTouch);
    Set<String> silent = new TreeSet<>();
    for (String node : inTouch) {
      if (now - heardAt.computeIfAbsent(node, unused -> now) > LIMIT_MS) {
        silent.add(node);
      }
    }
    return silent;
  }
}
