package io.heliostat.config;

import java.io.Serializable;

/**
 * Something wrong or unwise in a file.
 *
 * @param line from 1; less if it concerns the whole file
 * @param key the path below {@code heliostat}; may be empty
 */
public record Problem(String file, int line, String key, String text) implements Serializable {
  @Override
  public String toString() {
    return file + (line > 0 ? ":" + line : "") + ": " + (key.isEmpty() ? "" : key + ": ") + text;
  }
}
