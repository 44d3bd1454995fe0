package io.heliostat.transport;

import io.heliostat.session.Portrait;
import io.netty.channel.socket.SocketChannel;
import org.jspecify.annotations.Nullable;

/** What non-stop routing is told of one connection. */
public interface Tap {
  /** Gives a connection its tap, on its event loop and before it has read or written anything. */
  interface Source {
    /** Null if the connection could not move to another node. */
    @Nullable Tap tap(SocketChannel channel);
  }

  /**
   * Notes these stretches of a chunk and runs {@code enqueue}, as one step. It may do neither once
   * the connection is leaving this node. For any thread.
   */
  void send(SharedBuffer chunk, int[] bounds, Runnable enqueue);

  /** The same for a message of the peer's own. */
  void send(byte[] message, Runnable enqueue);

  /** Comes before any route is sent. */
  void established(Portrait portrait);

  /**
   * The session has passed on to the shards all that its first {@code offset} bytes say.
   *
   * @param memory what else it has made of them; null if it could not go on elsewhere
   */
  void progress(long offset, byte @Nullable [] memory);

  /** The connection is about to be closed. On its event loop. */
  void ending();

  /** Whether the session would survive this node. For any thread. */
  boolean isProtected();

  /** See {@link io.heliostat.session.Traffic#heldUpAt}. For any thread. */
  long heldUpAt();
}
