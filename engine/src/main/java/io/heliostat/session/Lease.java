package io.heliostat.session;

/** The right to speak for a reflector. Any thread may ask, and the answer costs a clock read. */
@FunctionalInterface
public interface Lease {
  /** The lease of a single node's reflector. */
  Lease FOREVER = () -> true;

  /** Once false, false for good, also if the process was frozen past the lease's end. */
  boolean isHeld();

  /** Whether no other node can take the reflector over. */
  default boolean isPinned() {
    return equals(FOREVER);
  }
}
