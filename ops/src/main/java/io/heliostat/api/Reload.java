package io.heliostat.api;

import java.util.List;

/** Makes a node read its own configuration file again. */
public interface Reload {
  /** What changed, and what the file was warned of, a line each. */
  record Outcome(List<String> changes, List<String> warnings) {}

  /** Applies all of the file, or nothing and throws {@link IllegalArgumentException}. */
  Outcome apply();
}
