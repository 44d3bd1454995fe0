package io.heliostat.nonstop.owner;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.heliostat.net.Addresses;
import io.heliostat.nonstop.kernel.TcpRepair;
import io.heliostat.nonstop.kernel.TcpState;
import io.heliostat.nonstop.log.LogEntry;
import io.heliostat.nonstop.standby.Restoration;
import io.heliostat.session.Portrait;
import io.heliostat.transport.SharedBuffer;
import io.heliostat.transport.Tap;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelException;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.SocketChannel;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One connection of a non-stop reflector. Its {@link Custody} is the lock for its plain fields. */
final class GuardedConnection extends ChannelInboundHandlerAdapter implements Tap {
  private static final Logger LOG = LoggerFactory.getLogger(GuardedConnection.class);

  /** See {@link Tap#progress}. */
  @SuppressWarnings("ArrayRecordComponent") // It is never compared.
  record Progress(long offset, byte @Nullable [] memory) {}

  final SocketChannel channel;
  final InetSocketAddress local;
  final InetSocketAddress remote;
  final TcpState tcp;
  private final Custody custody;
  private final long acknowledgedBefore;
  private final AtomicBoolean peekDue = new AtomicBoolean();

  long sent;
  long read;
  @Nullable Portrait portrait;
  volatile @Nullable Progress progress;

  /** Null unless it is being written to the present log. */
  volatile Logbook.@Nullable Entry logged;

  /** The standby has said that it could take it over. */
  volatile boolean mirrored;

  GuardedConnection(Custody custody, SocketChannel channel) throws IOException {
    this.custody = custody;
    this.channel = channel;
    local = channel.localAddress();
    remote = channel.remoteAddress();
    Restoration.Past past = channel.attr(Restoration.PAST).get();
    tcp = past == null ? TcpRepair.describe(channel) : past.tcp();
    acknowledgedBefore = past == null ? TcpRepair.acknowledged(channel) : 0;
    sent = past == null ? 0 : past.sent();
    read = past == null ? 0 : past.read();
    channel.pipeline().addLast(this);
    channel.closeFuture().addListener(closed -> custody.ending(this));
  }

  /** How much the peer has acknowledged; empty if the socket is closed. For any thread. */
  Optional<LogEntry.Acknowledged> acknowledged(int session) {
    try {
      LogEntry.Acknowledged entry =
          new LogEntry.Acknowledged(
              session,
              TcpRepair.acknowledged(channel) - acknowledgedBefore,
              TcpRepair.timestamp(channel));
      // The descriptor of a closed socket may be another's by now.
      return channel.isOpen() ? Optional.of(entry) : Optional.empty();
    } catch (ChannelException closed) {
      return Optional.empty();
    }
  }

  /** Whether no standby could ever take it over, so that a move need not wait for one. */
  boolean isHopeless() {
    Progress latest = progress;
    return latest != null && latest.memory == null;
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) {
    custody.received(this, ((ByteBuf) message).nioBuffer(), true);
    context.fireChannelRead(message);
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext context) {
    peekIfPaused();
    context.fireChannelReadComplete();
  }

  /**
   * The kernel acknowledges what we do not read, and the gate would hold our KEEPALIVEs with that.
   */
  void wantInput() {
    if (!channel.config().isAutoRead() && peekDue.compareAndSet(false, true)) {
      onEventLoop(
          () -> {
            peekDue.set(false);
            peekIfPaused();
          });
    }
  }

  private void peekIfPaused() {
    if (!channel.config().isAutoRead()) {
      peek();
    }
  }

  @CanIgnoreReturnValue
  private boolean peek() {
    try {
      if (channel.isOpen()) {
        custody.received(this, TcpRepair.peek(channel), false);
      }
      return true;
    } catch (IOException e) {
      LOG.warn("Cannot look at the input from {}: {}", Addresses.format(remote), e.getMessage());
      return false;
    }
  }

  /**
   * Logs the input that was acknowledged before the gate held anything, and makes the socket vanish
   * when it is closed. One that lingered would be in the way of a move back.
   */
  void prime(Runnable done) {
    onEventLoop(
        () -> {
          if (channel.isOpen() && logged != null && peek()) {
            channel.config().setSoLinger(0);
            done.run();
          }
        });
  }

  private void onEventLoop(Runnable task) {
    if (!channel.eventLoop().isShuttingDown()) {
      channel.eventLoop().execute(task);
    }
  }

  @Override
  public void send(SharedBuffer chunk, int[] bounds, Runnable enqueue) {
    custody.send(this, chunk, bounds, enqueue);
  }

  @Override
  public void send(byte[] message, Runnable enqueue) {
    custody.send(this, message, enqueue);
  }

  @Override
  public void established(Portrait agreed) {
    onEventLoop(
        () -> {
          if (channel.isOpen()) {
            TcpRepair.limitRetransmissionTimeout(channel, agreed.holdSeconds());
          }
        });
    custody.established(this, agreed);
  }

  @Override
  public void progress(long offset, byte @Nullable [] memory) {
    progress = new Progress(offset, memory);
  }

  @Override
  public void ending() {
    if (custody.ending(this) && channel.isOpen()) {
      channel.config().setSoLinger(-1);
    }
  }

  @Override
  public boolean isProtected() {
    return mirrored && custody.isVouchedFor();
  }

  @Override
  public long heldUpAt() {
    return custody.heldUpAt();
  }
}
