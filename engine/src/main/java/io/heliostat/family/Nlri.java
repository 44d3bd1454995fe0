package io.heliostat.family;

import io.heliostat.net.Bytes;

/**
 * One NLRI taken apart, in buffers that the reader reuses. Two NLRI with the same key are the same
 * route; the payload (labels and the like) travels with a path and is replaced with it.
 */
public final class Nlri {
  public final Bytes key = new Bytes();
  public final Bytes payload = new Bytes();

  public void clear() {
    key.clear();
    payload.clear();
  }
}
