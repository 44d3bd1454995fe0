package io.heliostat.cluster.quorum;

import java.util.Map;

/**
 * What a node keeps across restarts.
 *
 * @param timeoutMillis the longest lease that it may have voted for
 */
public record Memory(
    long timeoutMillis, Map<String, Long> epochs, Map<String, Report.Drain> drains) {
  public static final Memory EMPTY = new Memory(0, Map.of(), Map.of());
}
