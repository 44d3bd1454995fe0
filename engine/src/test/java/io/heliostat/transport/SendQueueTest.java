package io.heliostat.transport;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.buffer.AbstractByteBufAllocator;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import org.junit.jupiter.api.Test;

class SendQueueTest {
  private static final class Exhausted extends AbstractByteBufAllocator {
    @Override
    protected ByteBuf newHeapBuffer(int capacity, int most) {
      return Unpooled.buffer(capacity, most);
    }

    @Override
    protected ByteBuf newDirectBuffer(int capacity, int most) {
      throw new OutOfMemoryError("no direct memory");
    }

    @Override
    public boolean isDirectBufferPooled() {
      return false;
    }
  }

  @Test
  void withoutDirectMemoryTheConnectionFailsAndNothingAfterTheGapIsSent() {
    EmbeddedChannel channel = new EmbeddedChannel();
    channel.config().setAllocator(new Exhausted());
    SendQueue queue = new SendQueue(channel, () -> true);
    ByteBuf scattered = Unpooled.wrappedBuffer(new byte[8]);
    ByteBuf later = Unpooled.wrappedBuffer(new byte[8]);

    queue.add(Piece.of(scattered, 0, 1, 2, 3, 4, 5, 6, 7));
    queue.add(Piece.of(later, 0, 8));
    channel.runPendingTasks();

    assertThatThrownBy(channel::checkException).hasMessage("no direct memory");
    assertThat(channel.outboundMessages()).isEmpty();
    assertThat(scattered.refCnt() + later.refCnt()).isZero();
  }
}
