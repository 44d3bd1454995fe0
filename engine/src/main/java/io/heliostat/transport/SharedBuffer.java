package io.heliostat.transport;

import io.heliostat.export.Chunk;
import io.heliostat.net.Bytes;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.PooledByteBufAllocator;

/** A chunk in direct memory. Every socket of an update group writes from the same bytes. */
public record SharedBuffer(ByteBuf bytes) implements Chunk {
  public static SharedBuffer copyOf(Bytes bytes) {
    return new SharedBuffer(
        PooledByteBufAllocator.DEFAULT
            .directBuffer(bytes.size())
            .writeBytes(bytes.array(), 0, bytes.size()));
  }

  @Override
  public void release() {
    bytes.release();
  }
}
