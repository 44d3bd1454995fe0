package io.heliostat.lab.benchmark;

import java.util.Locale;

/** One line of a benchmark's report. */
final class Figures {
  private Figures() {}

  static void print(String what, double value, String unit) {
    System.out.printf(Locale.ROOT, "%-40s %12.2f %s%n", what, value, unit);
  }
}
