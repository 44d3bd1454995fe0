package io.heliostat.shard;

import java.time.Duration;

/**
 * How often a shard takes a snapshot. Retention deletes from one snapshot to the next, so a tight
 * limit needs short steps.
 *
 * @param fewestBytes of journal between two snapshots of a small table
 * @param longestMillis between an event and the snapshot that covers it, if more events come
 */
public record SnapshotPace(long fewestBytes, long longestMillis) {
  public static final SnapshotPace DEFAULT = new SnapshotPace(32L << 20, Long.MAX_VALUE);

  /** The pace at which a store can be held to these limits. */
  public static SnapshotPace within(Duration age, long bytes) {
    return new SnapshotPace(Math.min(DEFAULT.fewestBytes, bytes / 16), age.toMillis() / 4);
  }
}
