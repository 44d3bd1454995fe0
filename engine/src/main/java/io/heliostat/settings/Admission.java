package io.heliostat.settings;

import java.time.Duration;

/**
 * How many connections one reflector takes from its address ranges. A listed peer is always taken.
 *
 * @param unopened those that have yet to send OPEN
 * @param rest how long a peer that has gone still counts, and is shown with its last error
 */
public record Admission(int peersPerRange, int unopened, Duration rest) {
  public static final Admission DEFAULT = new Admission(10_000, 2_000, Duration.ofMinutes(5));

  /** An address that connects and sends no OPEN goes sooner, or a port scan would fill a range. */
  public long restMillis(boolean silent) {
    return silent ? Math.min(rest.toMillis(), 3000) : rest.toMillis();
  }
}
