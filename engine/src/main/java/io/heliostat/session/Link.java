package io.heliostat.session;

import io.heliostat.wire.Open;
import org.jspecify.annotations.Nullable;

/**
 * The protocol state of one TCP connection. Times are monotonic milliseconds.
 *
 * @param agreement null until the peer's OPEN has been accepted
 * @param heardAt when the peer last sent anything
 * @param stalledSince since when the socket has taken nothing of what waits for it
 * @param keepaliveAt when the next KEEPALIVE is due
 */
record Link(
    int number,
    boolean inbound,
    State state,
    Open sent,
    @Nullable Agreement agreement,
    long heardAt,
    long stalledSince,
    long keepaliveAt) {

  Link in(State next, Agreement agreed) {
    return new Link(number, inbound, next, sent, agreed, heardAt, stalledSince, keepaliveAt);
  }

  Link observed(long heard, long stalled) {
    return new Link(
        number, inbound, state, sent, agreement, Math.max(heardAt, heard), stalled, keepaliveAt);
  }

  Link keepaliveDue(long time) {
    return new Link(number, inbound, state, sent, agreement, heardAt, stalledSince, time);
  }
}
