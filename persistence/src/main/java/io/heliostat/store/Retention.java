package io.heliostat.store;

import java.util.List;

/**
 * What stays after a streamed snapshot: the two newest, and the events since the older of them, so
 * that either can rebuild the present.
 */
final class Retention {
  private static final int SNAPSHOTS_KEPT = 2;

  private final Journal journal;
  private final Snapshots snapshots;

  Retention(Journal journal, Snapshots snapshots) {
    this.journal = journal;
    this.snapshots = snapshots;
  }

  void apply(String id) {
    List<Manifest> newestFirst = snapshots.list(id);
    if (newestFirst.size() >= SNAPSHOTS_KEPT) {
      snapshots.delete(newestFirst.subList(SNAPSHOTS_KEPT, newestFirst.size()));
      journal.deleteTo(id, newestFirst.get(SNAPSHOTS_KEPT - 1).sequenceNr());
    }
  }
}
