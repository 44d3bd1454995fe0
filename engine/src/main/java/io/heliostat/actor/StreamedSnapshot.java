package io.heliostat.actor;

import java.util.Iterator;

/**
 * A snapshot too large for one byte array. Each part is serialized and stored alone. The value is
 * immutable, so any thread may read it, at any pace and more than once.
 */
public interface StreamedSnapshot {
  Iterator<?> parts();
}
