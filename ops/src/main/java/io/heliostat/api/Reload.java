package io.heliostat.api;

import java.util.List;

/** Makes a node read its own configuration file again. */
public interface Reload {
  /** The keys that differ, what follows from that, and what the file was warned of, a line each. */
  record Outcome(List<String> keys, List<String> changes, List<String> warnings) {}

  /**
   * Applies all of the file, or nothing and throws {@link IllegalArgumentException}. A dry run only
   * says what it would do.
   */
  Outcome apply(boolean dryRun);
}
