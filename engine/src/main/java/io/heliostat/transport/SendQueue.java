package io.heliostat.transport;

import io.heliostat.session.Lease;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelProgressiveFuture;
import io.netty.channel.ChannelProgressiveFutureListener;
import java.util.Iterator;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;

/**
 * What waits for one socket. Any thread adds whole messages; the event loop hands them to Netty a
 * batch at a time, so that a NOTIFICATION never has to wait behind a table.
 */
final class SendQueue {
  /** Below this weight the peer has room for more. */
  private static final long LOW_BYTES = 512 * 1024;

  /** Below this it still takes what is encoded for other groups, rather than cause that again. */
  private static final long MIDDLE_BYTES = 4 * 1024 * 1024;

  /** Above this it no longer keeps up with its update group. */
  private static final long HIGH_BYTES = 8 * 1024 * 1024;

  private static final int BATCH_BYTES = 512 * 1024;

  private final Channel channel;
  private final Lease lease;
  private final Queue<Piece> waiting = new ConcurrentLinkedQueue<>();

  /** Of the pieces that wait or are being written. */
  private final AtomicLong weight = new AtomicLong();

  private final AtomicLong backlog = new AtomicLong();
  private final Set<Runnable> wantRoom = ConcurrentHashMap.newKeySet();

  /** A batch is being written or about to be, and will look for more when it is done. */
  private final AtomicBoolean writing = new AtomicBoolean();

  private final ChannelProgressiveFutureListener progress = new Progress();
  private volatile long stalledSince = Long.MAX_VALUE;
  private volatile boolean closed;
  private final AtomicLong written = new AtomicLong();
  private int unfinished;
  private long batchBytes;
  private long batchWeight;

  SendQueue(Channel channel, Lease lease) {
    this.channel = channel;
    this.lease = lease;
  }

  void add(Piece piece) {
    weight.addAndGet(piece.weight());
    backlog.addAndGet(piece.length());
    waiting.add(piece);
    if (closed) {
      close();
    } else {
      schedule();
    }
  }

  private void schedule() {
    if (!writing.get() && writing.compareAndSet(false, true)) {
      try {
        channel.eventLoop().execute(this::writeBatch);
      } catch (RejectedExecutionException shuttingDown) {
        close();
      }
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Failures reach the listener and the pipeline.
  private void write(ByteBuf messages) {
    unfinished++;
    channel.write(messages, channel.newProgressivePromise().addListener(progress));
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The pipeline hears of the close.
  private void writeBatch() {
    if (!lease.isHeld()) { // Another node may speak for the reflector by now.
      close();
      channel.close();
      return;
    }
    unfinished = 1;
    batchBytes = 0;
    batchWeight = 0;
    for (Piece next; batchWeight < BATCH_BYTES && !closed && (next = waiting.poll()) != null; ) {
      batchBytes += next.length();
      batchWeight += next.weight();
      try {
        next.unpack(channel.alloc(), this::write);
      } catch (OutOfMemoryError noDirectMemory) { // The peer would lack these routes for good.
        close();
        channel.pipeline().fireExceptionCaught(noDirectMemory);
      }
    }
    written.addAndGet(batchBytes);
    stalledSince = Transport.now();
    channel.flush();
    pieceFinished();
  }

  private void pieceFinished() {
    if (--unfinished > 0) {
      return;
    }
    stalledSince = Long.MAX_VALUE;
    backlog.addAndGet(-batchBytes);
    if (weight.addAndGet(-batchWeight) < LOW_BYTES && !wantRoom.isEmpty()) {
      for (Iterator<Runnable> each = wantRoom.iterator(); each.hasNext(); ) {
        Runnable wake = each.next();
        each.remove();
        wake.run();
      }
    }
    writing.set(false);
    if (!waiting.isEmpty() && !closed) {
      schedule();
    }
  }

  /** If there is no room, {@code wake} runs once there is. */
  boolean hasRoom(Runnable wake) {
    if (weight.get() < LOW_BYTES) {
      return !closed;
    }
    wantRoom.add(wake);
    return !closed && weight.get() < LOW_BYTES;
  }

  boolean canTagAlong() {
    return !closed && weight.get() < MIDDLE_BYTES;
  }

  boolean isOverflowing() {
    return weight.get() > HIGH_BYTES;
  }

  /** The bytes that have been handed to the socket. */
  long written() {
    return written.get();
  }

  long backlog() {
    return backlog.get();
  }

  /**
   * Since when the socket has taken nothing of what it was given; the largest long if it has taken
   * all.
   */
  long stalledSince() {
    return stalledSince;
  }

  /** Drops what waits, and all that is added later. */
  void close() {
    closed = true;
    for (Piece dropped; (dropped = waiting.poll()) != null; ) {
      weight.addAndGet(-dropped.weight());
      backlog.addAndGet(-dropped.length());
      dropped.buffer().release();
    }
  }

  private final class Progress implements ChannelProgressiveFutureListener {
    @Override
    public void operationProgressed(ChannelProgressiveFuture future, long done, long total) {
      if (done < total) {
        stalledSince = Transport.now();
      }
    }

    @Override
    public void operationComplete(ChannelProgressiveFuture future) {
      if (!future.isSuccess() && !closed && channel.isActive()) {
        close();
        channel.pipeline().fireUserEventTriggered(new Framer.WriteFailed(future.cause()));
      }
      stalledSince = Transport.now();
      pieceFinished();
    }
  }
}
