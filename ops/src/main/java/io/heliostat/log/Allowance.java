package io.heliostat.log;

/**
 * A token bucket for log lines. Its burst lets thousands of sessions come up or go down at once.
 */
final class Allowance {
  static final int BURST = 5000;
  static final int PER_SECOND = 50;
  private static final long MILLIS_PER_LINE = 1000 / PER_SECOND;
  private static final long REPORT_MS = 10_000;

  /** When the bucket will be full again. */
  private long fullAt = Long.MIN_VALUE;

  private long reportAt = Long.MIN_VALUE;
  private long dropped;

  /** Whether a line may be written now. */
  synchronized boolean admit(long now) {
    long next = Math.max(fullAt, now) + MILLIS_PER_LINE;
    if (next - now > BURST * MILLIS_PER_LINE) {
      dropped++;
      return false;
    }
    fullAt = next;
    return true;
  }

  /** How many lines were dropped since the last report; zero if none, or if it is too soon. */
  synchronized long report(long now) {
    if (dropped == 0 || now < reportAt) {
      return 0;
    }
    reportAt = now + REPORT_MS;
    long count = dropped;
    dropped = 0;
    return count;
  }
}
