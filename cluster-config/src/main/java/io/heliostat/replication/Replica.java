package io.heliostat.replication;

import io.heliostat.actor.ShardInbox;
import io.heliostat.event.TenureId;
import io.heliostat.event.TenureState;

/** One shard of this node, and its newest changes. */
public record Replica(ShardInbox shard, Tail tail) {
  long sequenceOf(TenureId tenure) {
    return shard.summary().tenures().stream()
        .filter(state -> state.id().equals(tenure))
        .mapToLong(TenureState::sequence)
        .findAny()
        .orElse(0);
  }
}
