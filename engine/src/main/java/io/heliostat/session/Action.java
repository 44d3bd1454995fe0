package io.heliostat.session;

import io.heliostat.wire.Notification;
import org.jspecify.annotations.Nullable;

/**
 * What the state machine wants done. A link is one TCP connection, by the number that it was given.
 */
public sealed interface Action {
  /** Connect to the peer, and report back either way. */
  record Dial() implements Action {}

  /** Give up that attempt unless it has connected. Its outcome is reported all the same. */
  record CancelDial() implements Action {}

  /** Send a message. */
  record Send(int link, byte[] message) implements Action {}

  /** Close a link, with a last word or without. */
  record Close(int link, @Nullable Notification notification) implements Action {}

  /** The session is established on this link. */
  record Up(int link, Agreement agreement) implements Action {}

  /**
   * The established session has ended.
   *
   * @param graceful its paths may stay for a while
   * @param deliberate by a NOTIFICATION that is not graceful, and not about a collision
   */
  record Down(String reason, boolean graceful, boolean deliberate) implements Action {}

  /**
   * A connection failed before it was established.
   *
   * @param unexplained it failed in TCP, with no NOTIFICATION either way
   */
  record Failed(String reason, boolean unexplained) implements Action {}
}
