package io.heliostat.lab.benchmark;

import java.io.IOException;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/** One line of a benchmark's report. */
final class Figures {
  private Figures() {}

  static void print(String what, double value, String unit) {
    System.out.printf(Locale.ROOT, "%-40s %12.2f %s%n", what, value, unit);
  }

  /** Prints the CPU that each kind of thread has taken since, in seconds times {@code scale}. */
  static void printThreads(
      Reflector reflector, Map<String, Double> before, double scale, String unit)
      throws IOException {
    new TreeMap<>(reflector.cpuSecondsByThread())
        .forEach(
            (name, total) -> {
              double taken = scale * (total - before.getOrDefault(name, 0.0));
              if (taken >= 0.02) {
                print("  " + name, taken, unit);
              }
            });
  }
}
