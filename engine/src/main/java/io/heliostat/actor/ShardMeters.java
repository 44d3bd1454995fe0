package io.heliostat.actor;

import io.heliostat.event.RibEvent;
import io.heliostat.shard.Round;
import java.util.concurrent.atomic.AtomicLong;

/** What a shard has done, counted once a round. Any thread may read it without waiting for one. */
public final class ShardMeters {
  private static final long IDLE = Long.MIN_VALUE;

  private final Durations journalWrites = new Durations();
  private final Durations convergence = new Durations();
  private final AtomicLong events = new AtomicLong();
  private final AtomicLong bytes = new AtomicLong();
  private volatile long changes;
  private volatile long busySinceNanos = IDLE;
  private long plannedAtNanos;

  void planned(Round round, long nowNanos) {
    plannedAtNanos = nowNanos;
    if (busySinceNanos == IDLE && !round.events().isEmpty()) {
      busySinceNanos = nowNanos;
    }
  }

  void written(Round round, long nowNanos) {
    if (!round.events().isEmpty()) {
      journalWrites.record(nowNanos - plannedAtNanos);
      events.addAndGet(round.events().size());
      for (RibEvent event : round.events()) {
        bytes.addAndGet(event.routeBytes());
      }
    }
  }

  void finished(long changesSoFar, boolean idle, long nowNanos) {
    changes = changesSoFar;
    if (idle && busySinceNanos != IDLE) {
      convergence.record(nowNanos - busySinceNanos);
      busySinceNanos = IDLE;
    }
  }

  /** From planning a round until it is applied and in the journal. */
  public Durations journalWrites() {
    return journalWrites;
  }

  /** From the first event after a rest until all is sent that the peers have room for. */
  public Durations convergence() {
    return convergence;
  }

  public long events() {
    return events.get();
  }

  public long routeBytes() {
    return bytes.get();
  }

  public long prefixChanges() {
    return changes;
  }

  /** For how long the shard has worked without a rest; zero while it rests. */
  public long busyNanos(long nowNanos) {
    long since = busySinceNanos;
    return since == IDLE ? 0 : Math.max(0, nowNanos - since);
  }
}
