package io.heliostat.session;

/**
 * What the timers need to know of a socket. Times are monotonic milliseconds.
 *
 * @param heardAt when the peer last sent a whole message; now, while it is we who do not read
 * @param updateSentAt when it was last sent an UPDATE, or the smallest long
 * @param stalledSince since when it has read nothing of what waits for it, or the largest long
 * @param heldUpAt when non-stop routing last kept acknowledgements from it for long, or the
 *     smallest long
 */
public record Traffic(long heardAt, long updateSentAt, long stalledSince, long heldUpAt) {
  static Traffic noneSince(long time) {
    return new Traffic(time, Long.MIN_VALUE, StateMachine.NEVER, Long.MIN_VALUE);
  }
}
