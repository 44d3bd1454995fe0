package io.heliostat.shard;

import io.heliostat.event.TenureState;
import java.util.List;

/**
 * A shard's figures at one moment.
 *
 * @param version grows with every event
 * @param oversized how often a route was held back because it fitted no message of its peer
 */
public record ShardSummary(
    List<TenureState> tenures,
    long prefixes,
    long paths,
    long digest,
    long version,
    int updateGroups,
    long oversized) {
  public static final ShardSummary EMPTY = new ShardSummary(List.of(), 0, 0, 0, 0, 0, 0);
}
