package io.heliostat.session;

import io.heliostat.wire.Open;
import org.jspecify.annotations.Nullable;

/**
 * The protocol state of one TCP connection. Times are monotonic milliseconds.
 *
 * @param state {@link State#CONNECT} while it waits for the fate of another, with no OPEN from us
 * @param early an OPEN that came during that wait
 * @param agreement null until the peer's OPEN has been accepted
 * @param heardAt when its hold timer last started
 * @param stalledSince since when the socket has taken nothing of what waits for it
 * @param keepaliveAt when the next KEEPALIVE is due
 */
record Link(
    int number,
    boolean inbound,
    State state,
    Open sent,
    Open.@Nullable Result early,
    @Nullable Agreement agreement,
    long heardAt,
    long stalledSince,
    long keepaliveAt) {

  static Link waiting(int number, boolean inbound, Open ours, long now) {
    long never = StateMachine.NEVER;
    return new Link(number, inbound, State.CONNECT, ours, null, null, now, never, never);
  }

  Link keeping(Open.Result theirs) {
    return new Link(
        number, inbound, state, sent, theirs, agreement, heardAt, stalledSince, keepaliveAt);
  }

  Link in(State next, @Nullable Agreement agreed, long now) {
    return new Link(
        number, inbound, next, sent, null, agreed, now, StateMachine.NEVER, keepaliveAt);
  }

  /** Before the session is established, only a step towards that restarts the hold timer. */
  Link observed(long heard, long stalled) {
    long latest = state == State.ESTABLISHED ? Math.max(heardAt, heard) : heardAt;
    return new Link(number, inbound, state, sent, early, agreement, latest, stalled, keepaliveAt);
  }

  Link keepaliveDue(long time) {
    return new Link(number, inbound, state, sent, early, agreement, heardAt, stalledSince, time);
  }
}
