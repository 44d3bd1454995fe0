package io.heliostat.export;

import io.heliostat.net.Bytes;

/** Messages that were encoded once for many peers. */
public interface Chunk {
  /** Its maker is done with it. Outlets keep what they were given for as long as they need it. */
  void release();

  /** Copies bytes to where sockets can share them. */
  interface Factory {
    Chunk copyOf(Bytes bytes);
  }
}
