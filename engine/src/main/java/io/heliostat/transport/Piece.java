package io.heliostat.transport;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import java.util.function.Consumer;

/**
 * Whole messages that wait for a socket. It owns one reference to a buffer, which others may share.
 *
 * @param bounds the start and the end of each stretch of the buffer that is to be sent, in turn
 * @param length the bytes in those stretches
 */
record Piece(ByteBuf buffer, int[] bounds, int length) {
  /** What a waiting piece costs beyond its bytes, so that a flood of small ones is bounded too. */
  private static final int OVERHEAD = 128;

  /** More stretches than this go out sooner as one copy than as a write each. */
  private static final int MOST_WRITES = 3;

  static Piece of(ByteBuf buffer, int... bounds) {
    int length = 0;
    for (int i = 0; i < bounds.length; i += 2) {
      length += bounds[i + 1] - bounds[i];
    }
    return new Piece(buffer, bounds, length);
  }

  /** The memory that it keeps from being freed: the whole buffer, however little of it is sent. */
  long weight() {
    return buffer.writerIndex() + (long) Integer.BYTES * bounds.length + OVERHEAD;
  }

  /** Passes its bytes on as buffers that the taker releases, and gives up its own reference. */
  void unpack(ByteBufAllocator allocator, Consumer<ByteBuf> taker) {
    try {
      if (bounds.length <= 2 * MOST_WRITES) {
        for (int i = 0; i < bounds.length; i += 2) {
          taker.accept(buffer.slice(bounds[i], bounds[i + 1] - bounds[i]).retain());
        }
      } else {
        ByteBuf copy = allocator.directBuffer(length);
        for (int i = 0; i < bounds.length; i += 2) {
          copy.writeBytes(buffer, bounds[i], bounds[i + 1] - bounds[i]);
        }
        taker.accept(copy);
      }
    } finally {
      buffer.release();
    }
  }
}
