package io.heliostat.settings;

/**
 * How many connections one reflector takes from its address ranges. A listed peer is always taken.
 *
 * @param unopened those that have yet to send OPEN
 */
public record Admission(int peersPerRange, int unopened) {
  public static final Admission DEFAULT = new Admission(10_000, 2_000);
}
