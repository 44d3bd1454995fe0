package io.heliostat.transport;

import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

/**
 * How far a node's sockets may read ahead of the shards. Only those with unfinished input share the
 * budget, so that one router's table arrives in large rounds however many others are quiet.
 */
final class ReadAhead {
  static final long LARGEST_WINDOW = 512 * 1024;
  private static final long SMALLEST_WINDOW = 16 * 1024;
  private static final long BUDGET = 8L << 20;

  /** So far below zero that nothing reported late makes a closed socket busy again. */
  private static final long CLOSED = Long.MIN_VALUE / 2;

  private final AtomicInteger busy = new AtomicInteger();

  private long window() {
    return Math.max(SMALLEST_WINDOW, Math.min(LARGEST_WINDOW, BUDGET / Math.max(1, busy.get())));
  }

  /** One socket's part. Any thread may use it. */
  final class Share {
    private final AtomicLong unfinished = new AtomicLong();

    /** True if reading should pause. */
    boolean read(int length) {
      long now = unfinished.addAndGet(length);
      if (now == length) {
        busy.incrementAndGet();
      }
      return now > window();
    }

    /** True if reading may go on. */
    boolean finished(int length) {
      long now = unfinished.addAndGet(-length);
      if (now == 0 && length > 0) {
        busy.decrementAndGet();
      }
      return now <= window() / 2;
    }

    void close() {
      if (unfinished.getAndSet(CLOSED) > 0) {
        busy.decrementAndGet();
      }
    }
  }
}
