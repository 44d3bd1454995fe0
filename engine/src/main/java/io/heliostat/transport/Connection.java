package io.heliostat.transport;

import io.heliostat.export.Chunk;
import io.heliostat.export.Outlet;
import io.heliostat.session.Lease;
import io.heliostat.session.Traffic;
import io.heliostat.session.UpdateWatch;
import io.heliostat.trace.Conversation;
import io.heliostat.wire.Message;
import io.heliostat.wire.Notification;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.socket.SocketChannel;
import java.net.InetAddress;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * One TCP connection with a peer. Any thread may use it. It reads nothing before {@link #start}.
 */
@SuppressWarnings("FutureReturnValueIgnored") // A failure ends in Listener.closed.
public final class Connection {
  /** How long the peer gets to read a NOTIFICATION and close its end. */
  private static final long LINGER_MS = 2000;

  /** Hears what arrives, on the event loop. */
  public interface Listener {
    /** Whole messages with checked headers. Report them to {@link #consumed} once dealt with. */
    void received(byte[] messages, int length);

    /** A header is wrong. Nothing more will be read. */
    void malformed(Notification error);

    void closed(String reason);
  }

  private final SocketChannel channel;
  private final Guards guards;
  private final Lease lease;
  private final Semaphore lingering;
  private final SendQueue queue;
  private final Framer framer;
  private final @Nullable Tap tap;
  private final InetAddress remote;
  private final InetAddress local;
  private final int remotePort;
  private final int localPort;
  private final Transcript transcript = new Transcript();
  private final AtomicLong updates = new AtomicLong();
  private volatile long updateSentAt = Long.MIN_VALUE;
  private long dealtWith;

  /** {@code unread} counts as the first that it reads. */
  Connection(
      String reflector,
      SocketChannel channel,
      Guards guards,
      Lease lease,
      Transport transport,
      @Nullable Tap tap,
      byte[] unread) {
    this.tap = tap;
    this.guards = guards;
    this.lingering = transport.lingering;
    this.channel = channel;
    this.lease = lease;
    this.queue = new SendQueue(channel, lease);
    TraceProbe probe =
        new TraceProbe(
            transport.traces(),
            new Conversation(
                reflector,
                channel.localAddress(),
                channel.remoteAddress(),
                channel.parent() != null,
                transcript::terms));
    this.framer = new Framer(channel, transport.readAhead.new Share(), probe, unread);
    this.remote = channel.remoteAddress().getAddress();
    this.local = channel.localAddress().getAddress();
    this.remotePort = channel.remoteAddress().getPort();
    this.localPort = channel.localAddress().getPort();
    channel.pipeline().addLast(probe, framer);
    probe.turn(true);
    channel.closeFuture().addListener(closed -> probe.turn(false));
    channel.closeFuture().addListener(closed -> queue.close());
  }

  /** Those that it was made with. A reload may have asked for others since. */
  public Guards guards() {
    return guards;
  }

  public InetAddress remote() {
    return remote;
  }

  public InetAddress local() {
    return local;
  }

  public int remotePort() {
    return remotePort;
  }

  public int localPort() {
    return localPort;
  }

  public Transcript transcript() {
    return transcript;
  }

  /** Null unless the connection can move to another node. */
  public @Nullable Tap tap() {
    return tap;
  }

  public boolean isProtected() {
    return tap != null && tap.isProtected();
  }

  /** Runs a task once the listener has been given what was read before {@link #start}. */
  public void afterStart(Runnable task) {
    onEventLoop(task);
  }

  public void start(Listener listener, int maxLength) {
    onEventLoop(() -> framer.start(listener, maxLength));
  }

  /** Every UPDATE that is sent after this call passes the watch. */
  public void watch(UpdateWatch watch) {
    onEventLoop(
        () -> {
          if (channel.isOpen()) { // A closed one would never remove it, and so free what it holds.
            channel.pipeline().addLast(new PacedWriter(watch, lease));
          }
        });
  }

  /**
   * Counts bytes that the session has dealt with, and returns their total. For its thread alone.
   */
  public long dealtWith(int length) {
    return dealtWith += length;
  }

  /** Lets the socket read on, if too much that it had read was still unfinished. */
  public void consumed(int length) {
    if (framer.consumed(length)) {
      onEventLoop(framer::resume);
    }
  }

  public Traffic traffic() {
    return new Traffic(
        framer.heardAt(),
        updateSentAt,
        queue.stalledSince(),
        tap == null ? Long.MIN_VALUE : tap.heldUpAt());
  }

  public long bytesSent() {
    return queue.written();
  }

  /** Those that wait for the socket count too. */
  public long updatesSent() {
    return updates.get();
  }

  public long backlog() {
    return queue.backlog();
  }

  public void send(byte[] message) {
    transcript.sent(message);
    if (Message.type(message, 0) == Message.UPDATE) {
      countUpdates(1);
    }
    Runnable enqueue =
        () -> queue.add(Piece.of(Unpooled.wrappedBuffer(message), 0, message.length));
    if (tap == null) {
      enqueue.run();
    } else {
      tap.send(message, enqueue);
    }
  }

  private void enqueue(SharedBuffer chunk, int[] bounds) {
    queue.add(Piece.of(chunk.bytes().retain(), bounds));
  }

  private void countUpdates(int count) {
    updates.addAndGet(count);
    updateSentAt = Transport.now();
  }

  /** A way for one shard to send; {@code wake} tells it when there is room again. */
  public Outlet outlet(Runnable wake) {
    return new Outlet() {
      @Override
      public boolean hasRoom() {
        return queue.hasRoom(wake);
      }

      @Override
      public boolean isOverflowing() {
        return queue.isOverflowing();
      }

      @Override
      public boolean canTagAlong() {
        return queue.canTagAlong();
      }

      @Override
      public void send(Chunk chunk, int[] bounds, int count) {
        countUpdates(count);
        SharedBuffer shared = (SharedBuffer) chunk;
        if (tap == null) {
          enqueue(shared, bounds);
        } else {
          tap.send(shared, bounds, () -> enqueue(shared, bounds));
        }
      }

      @Override
      public void send(byte[] message) {
        Connection.this.send(message);
      }
    };
  }

  /** Closes, dropping what still waits. A NOTIFICATION goes out first, as far as the peer reads. */
  public void close(@Nullable Notification last) {
    transcript.closed(last);
    onEventLoop(
        () -> {
          queue.close();
          if (tap != null) {
            tap.ending();
          }
          if (last == null || !lease.isHeld() || !channel.isActive()) {
            channel.close();
            return;
          }
          // Closing with unread input would send a reset, which can destroy the NOTIFICATION.
          framer.discardInput();
          channel
              .writeAndFlush(Unpooled.wrappedBuffer(last.toMessage()))
              .addListener((ChannelFutureListener) written -> channel.shutdownOutput());
          if (lingering.tryAcquire()) {
            channel.closeFuture().addListener(closed -> lingering.release());
            channel.eventLoop().schedule(() -> channel.close(), LINGER_MS, TimeUnit.MILLISECONDS);
          } else {
            channel.close();
          }
        });
  }

  private void onEventLoop(Runnable task) {
    try {
      channel.eventLoop().execute(task);
    } catch (RejectedExecutionException shuttingDown) {
      queue.close();
    }
  }
}
