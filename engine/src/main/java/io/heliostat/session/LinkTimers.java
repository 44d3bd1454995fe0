package io.heliostat.session;

import io.heliostat.settings.PeerSettings;
import java.util.random.RandomGenerator;

/** How long the timers of one connection run, in milliseconds. */
final class LinkTimers {
  /** RFC 4271 suggests four minutes; no live peer needs them to send its OPEN. */
  private static final long OPEN_WAIT_MS = 60_000;

  /** RFC 9687 section 6. */
  private static final long DEFAULT_SEND_HOLD_MS = 8 * 60_000;

  /**
   * While no node answered, the router's TCP has backed off, or has learnt a long round trip from
   * acknowledgements that waited for a standby. With one or two more lost segments its next attempt
   * can be later than a short hold time, though it hears us all along.
   */
  private static final long BACK_OFF_MS = 30_000;

  /** What is read this soon after a takeover may have come from the former owner's log. */
  private static final long REPLAY_MS = 1000;

  private LinkTimers() {}

  /** A session with a hold time of zero has none, not even the send hold timer. */
  static boolean areRunning(Link link) {
    return hold(link) > 0 || link.state() != State.ESTABLISHED;
  }

  /** When they are to be looked at again. A stalled socket sets no timer, so it is polled. */
  static long next(Link link, PeerSettings peer, long now) {
    return areRunning(link)
        ? Math.min(Math.min(expiry(link), link.keepaliveAt()), now + sendHold(link, peer) / 4)
        : StateMachine.NEVER;
  }

  /** Zero if the two sides have agreed on none. */
  static long hold(Link link) {
    return link.state() == State.OPEN_SENT ? OPEN_WAIT_MS : 1000L * link.agreed().holdSeconds();
  }

  /** When a connection is given up. Without a hold time, it must still come up in good time. */
  static long expiry(Link link) {
    boolean unheard =
        link.resumedAt() != StateMachine.NEVER && link.heardAt() <= link.resumedAt() + REPLAY_MS;
    long usual = link.heardAt() + (hold(link) == 0 ? OPEN_WAIT_MS : hold(link));
    return Math.max(usual + (unheard ? BACK_OFF_MS : 0), link.traffic().heldUpAt() + BACK_OFF_MS);
  }

  static long sendHold(Link link, PeerSettings peer) {
    long configured = peer.timers().sendHoldTime().toMillis();
    return configured > 0 ? configured : Math.max(DEFAULT_SEND_HOLD_MS, 2 * hold(link));
  }

  /** RFC 4271 section 4.4. */
  static long keepalive(Link link, RandomGenerator random) {
    return Math.max(1000, Dialler.jitter(hold(link) / 3, random));
  }
}
