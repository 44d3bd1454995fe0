package io.heliostat.cluster.quorum;

import java.util.Set;

/**
 * A node's place in Akka Cluster.
 *
 * @param uid of its present actor system
 * @param members the uids of its cluster's members; empty until it has joined
 * @param coordinating whether the singleton runs on it
 */
public record Seat(long uid, Set<Long> members, boolean coordinating) {
  public static final Seat NONE = new Seat(0, Set.of(), false);

  public boolean joined() {
    return members.contains(uid);
  }
}
