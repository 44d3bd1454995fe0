package io.heliostat.replication;

import io.heliostat.event.TenureState;

/** One node's copy of one tenure, and how close that node is to the writer. */
public record Holding(TenureState state, Contact contact) {
  /** Stored by position in cluster messages. */
  public enum Contact {
    /** It has no word from the writer. */
    NONE,
    /** It hears from the writer, who is still writing. */
    DIRECT,
    /** It is the writer. */
    WRITING
  }
}
