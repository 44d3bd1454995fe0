package io.heliostat.transport;

import io.netty.channel.ChannelFuture;
import io.netty.channel.epoll.EpollSocketChannel;
import java.util.concurrent.RejectedExecutionException;

/** One attempt to connect to a peer. Any thread may use it. */
@SuppressWarnings("FutureReturnValueIgnored") // Closing ends in the attempt's outcome.
public final class Dial {
  private static final int TCP_ESTABLISHED = 1;

  private final ChannelFuture connecting;

  Dial(ChannelFuture connecting) {
    this.connecting = connecting;
  }

  /** Makes it fail, unless it has connected. After that outcome no SYN of it is sent again. */
  public void cancel() {
    closeIf(false);
  }

  /** Ends it, and the connection that it may have made, because nobody awaits the outcome. */
  public void abandon() {
    closeIf(true);
  }

  private void closeIf(boolean evenIfConnected) {
    if (connecting.isDone() && !connecting.isSuccess()) {
      return; // It may never have had a socket or an event loop.
    }
    try {
      connecting
          .channel()
          .eventLoop()
          .execute(
              () -> {
                if (evenIfConnected || !hasConnected()) {
                  connecting.channel().close();
                }
              });
    } catch (RejectedExecutionException shuttingDown) {
      // The event loop closes its sockets as it stops.
    }
  }

  /** The kernel may know before the event loop does, and the peer then has the connection too. */
  private boolean hasConnected() {
    return connecting.isDone()
        || (connecting.channel() instanceof EpollSocketChannel socket
            && socket.isOpen()
            && socket.tcpInfo().state() == TCP_ESTABLISHED);
  }
}
