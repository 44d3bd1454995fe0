package io.heliostat.actor;

import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicLongArray;

/** A histogram of times. One thread records, and any may read. */
public final class Durations {
  /** The upper bounds of the buckets; one more bucket takes the rest. */
  public static final List<Long> BOUNDS_MICROS =
      List.of(
          250L, 1_000L, 5_000L, 25_000L, 100_000L, 500_000L, 2_500_000L, 10_000_000L, 60_000_000L);

  private final AtomicLongArray buckets = new AtomicLongArray(BOUNDS_MICROS.size() + 1);
  private final AtomicLong sumMicros = new AtomicLong();

  void record(long nanos) {
    long micros = nanos / 1000;
    int bucket = 0;
    while (bucket < BOUNDS_MICROS.size() && micros > BOUNDS_MICROS.get(bucket)) {
      bucket++;
    }
    buckets.incrementAndGet(bucket);
    sumMicros.addAndGet(micros);
  }

  public long countIn(int bucket) {
    return buckets.get(bucket);
  }

  public long sumMicros() {
    return sumMicros.get();
  }
}
