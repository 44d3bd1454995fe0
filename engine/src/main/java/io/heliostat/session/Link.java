package io.heliostat.session;

import io.heliostat.wire.Open;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The protocol state of one TCP connection. Times are monotonic milliseconds.
 *
 * @param state {@link State#CONNECT} while it waits for the fate of another, with no OPEN from us
 * @param early an OPEN that came during that wait
 * @param agreement null until the peer's OPEN has been accepted
 * @param keepaliveAt when the next KEEPALIVE is due
 * @param resumedAt when it came from another node, or {@link StateMachine#NEVER}
 */
record Link(
    int number,
    boolean inbound,
    State state,
    Open sent,
    Open.@Nullable Result early,
    @Nullable Agreement agreement,
    Confirmation confirmation,
    Traffic traffic,
    long keepaliveAt,
    long resumedAt) {

  /** Which first KEEPALIVEs have been sent, as far as {@link State} does not tell. */
  enum Confirmation {
    AS_THE_STATE_SAYS,
    NEITHER,
    ONLY_THEIRS
  }

  static Link waiting(int number, boolean inbound, Open ours, long now) {
    return new Link(
        number,
        inbound,
        State.CONNECT,
        ours,
        null,
        null,
        Confirmation.AS_THE_STATE_SAYS,
        Traffic.noneSince(now),
        StateMachine.NEVER,
        StateMachine.NEVER);
  }

  /** When its hold timer last started. */
  long heardAt() {
    return traffic.heardAt();
  }

  /** Only once the peer's OPEN has been accepted. */
  Agreement agreed() {
    return Objects.requireNonNull(agreement);
  }

  /** Whether it is in OpenConfirm without our KEEPALIVE; see {@link Links}. */
  boolean withheld() {
    return confirmation != Confirmation.AS_THE_STATE_SAYS;
  }

  Link withholding() {
    return with(Confirmation.NEITHER);
  }

  Link confirmedByPeer() {
    return with(Confirmation.ONLY_THEIRS);
  }

  private Link with(Confirmation next) {
    return new Link(
        number, inbound, state, sent, early, agreement, next, traffic, keepaliveAt, resumedAt);
  }

  Link keeping(Open.Result theirs) {
    return new Link(
        number,
        inbound,
        state,
        sent,
        theirs,
        agreement,
        confirmation,
        traffic,
        keepaliveAt,
        resumedAt);
  }

  Link in(State next, @Nullable Agreement agreed, long now) {
    return new Link(
        number,
        inbound,
        next,
        sent,
        null,
        agreed,
        Confirmation.AS_THE_STATE_SAYS,
        Traffic.noneSince(now),
        keepaliveAt,
        resumedAt);
  }

  /** Before the session is established, only a step towards that restarts the hold timer. */
  Link observed(Traffic seen) {
    long heard = state == State.ESTABLISHED ? Math.max(heardAt(), seen.heardAt()) : heardAt();
    Traffic latest = new Traffic(heard, seen.updateSentAt(), seen.stalledSince(), seen.heldUpAt());
    return new Link(
        number,
        inbound,
        state,
        sent,
        early,
        agreement,
        confirmation,
        latest,
        keepaliveAt,
        resumedAt);
  }

  Link resumed(long now) {
    return new Link(
        number, inbound, state, sent, early, agreement, confirmation, traffic, keepaliveAt, now);
  }

  Link keepaliveDue(long time) {
    return new Link(
        number, inbound, state, sent, early, agreement, confirmation, traffic, time, resumedAt);
  }
}
