package io.heliostat.feed;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/** What was skipped, counted by reason. */
final class Tally {
  /** A reason may quote bad bytes, so a damaged file could have any number of them. */
  private static final int MOST_REASONS = 20;

  private final Map<String, Long> counts = new TreeMap<>();

  void route(String why) {
    add("route", why);
  }

  void record(String why) {
    add("record", why);
  }

  void add(String unit, String why) {
    String key = unit + ": " + why;
    boolean room = counts.size() < MOST_REASONS || counts.containsKey(key);
    counts.merge(room ? key : unit + ": other reasons", 1L, Long::sum);
  }

  /** Lines such as {@code 3 routes: ORIGIN is missing}. */
  List<String> lines() {
    List<String> lines = new ArrayList<>();
    counts.forEach(
        (key, count) -> {
          int colon = key.indexOf(':');
          lines.add(count(count, key.substring(0, colon)) + key.substring(colon));
        });
    return lines;
  }

  static String count(long count, String noun) {
    String plural = noun.endsWith("x") ? "es" : "s";
    return String.format(Locale.ROOT, "%,d %s%s", count, noun, count == 1 ? "" : plural);
  }
}
