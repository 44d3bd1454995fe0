package io.heliostat.session;

import io.heliostat.wire.ErrorCode;
import io.heliostat.wire.Make;
import io.heliostat.wire.Notification;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A peer's connections, and which of them goes on (RFC 4271 section 6.8).
 *
 * <p>After a restart both ends keep routes for the other. An end that is Established drops them
 * over a Cease, and over a further connection, which it takes for a second restart (RFC 4724
 * section 4.2). So a collision is settled before our first KEEPALIVE, and none is started between
 * that and the peer's being Established.
 */
final class Links {
  /** How long a connection may take over the next step before another is considered. */
  private static final long RIVAL_WAIT_MS = 5_000;

  /** How long our first KEEPALIVE is withheld at most. */
  private static final long WITHHOLD_MS = 4_000;

  /**
   * How long a peer with the higher identifier gets to give up our connection in favour of its own.
   * It is less than another Heliostat withholds its KEEPALIVE for, whatever the hold time.
   */
  private static final long CROSSING_MS = 1_500;

  /** The same for a peer whose own connection ought to lose. */
  private static final long OUTRANKED_CROSSING_MS = 250;

  private final Map<Integer, Link> byNumber = new LinkedHashMap<>();
  private final Dialler dialler;
  private final Consumer<Action> actions;
  private long establishedAt;

  Links(Dialler dialler, Consumer<Action> actions) {
    this.dialler = dialler;
    this.actions = actions;
  }

  @Nullable Link get(int number) {
    return byNumber.get(number);
  }

  void put(Link link) {
    byNumber.put(link.number(), link);
  }

  boolean isEmpty() {
    return byNumber.isEmpty();
  }

  /** A copy, oldest first. */
  List<Link> all() {
    return List.copyOf(byNumber.values());
  }

  void close(Link link, @Nullable Notification last) {
    byNumber.remove(link.number());
    actions.accept(new Action.Close(link.number(), last));
  }

  void cancelDial() {
    if (dialler.canCancelAttempt()) {
      dialler.cancelAttempt();
      actions.accept(new Action.CancelDial());
    }
  }

  void loseCollision(Link link) {
    close(link, Notification.of(ErrorCode.COLLISION));
  }

  /** The other connections that are not established. */
  private List<Link> rivalsOf(Link link) {
    return byNumber.values().stream()
        .filter(other -> other.number() != link.number() && other.state() != State.ESTABLISHED)
        .toList();
  }

  @Nullable Link established() {
    return byNumber.values().stream()
        .filter(link -> link.state() == State.ESTABLISHED)
        .findAny()
        .orElse(null);
  }

  long establishedAt() {
    return establishedAt;
  }

  /** Takes a new connection in, so that a peer cannot hold many that say nothing. */
  void add(Link link) {
    put(link);
    rivalsOf(link).stream()
        .filter(other -> other.inbound() == link.inbound() && other.agreement() == null)
        .forEach(this::loseCollision);
  }

  /** When a new connection gets our OPEN, as things stand. */
  long turnAt(Link waiting) {
    long settledAt = Long.MIN_VALUE;
    for (Link other : byNumber.values()) {
      if (isConfirming(other)) {
        settledAt = StateMachine.NEVER;
      } else if (other.state() == State.ESTABLISHED && other.heardAt() <= establishedAt) {
        // Only its next message shows that the peer has read our KEEPALIVE.
        settledAt = Math.max(settledAt, establishedAt + RIVAL_WAIT_MS);
      }
    }
    return Math.min(settledAt, waiting.heardAt() + RIVAL_WAIT_MS);
  }

  /**
   * When a new connection is closed without our OPEN, as things stand. If it crossed ours, the peer
   * may be another Heliostat, which withholds its KEEPALIVE until we have answered.
   */
  long refusalAt(Link waiting) {
    for (Link other : rivalsOf(waiting)) {
      if (!other.inbound()
          && isConfirming(other)
          && waiting.heardAt() < other.heardAt() + RIVAL_WAIT_MS) {
        return waiting.heardAt()
            + (peerOutranksUs(other.agreed()) ? CROSSING_MS : OUTRANKED_CROSSING_MS);
      }
    }
    return StateMachine.NEVER;
  }

  private static boolean isConfirming(Link link) {
    return link.state() == State.OPEN_CONFIRM && !link.withheld();
  }

  /** Whether a connection that has just brought an OPEN is kept for now. If not, it is closed. */
  boolean collide(Link opened, long now) {
    Link session = established();
    List<Link> rivals =
        rivalsOf(opened).stream().filter(other -> !isAwaited(other, opened, now)).toList();
    if ((session != null && !session.agreed().graceful())
        || rivals.stream().anyMatch(other -> !prevails(opened, other, now))) {
      loseCollision(opened);
      return false;
    }
    put(opened);
    rivals.forEach(this::loseCollision);
    return true;
  }

  private static boolean prevails(Link opened, Link other, long now) {
    return opened.inbound() == peerOutranksUs(opened.agreed())
        || opened.inbound() == other.inbound()
        || isSilent(other, now);
  }

  /** By identifier, and between equal ones by AS (RFC 6286 section 2.3). */
  private static boolean peerOutranksUs(Agreement agreement) {
    int order = Integer.compareUnsigned(agreement.theirs().routerId(), agreement.ours().routerId());
    return (order != 0
            ? order
            : Integer.compareUnsigned(agreement.theirs().as(), agreement.ours().as()))
        > 0;
  }

  private static boolean isSilent(Link link, long now) {
    return link.state() == State.OPEN_SENT && now - link.heardAt() > RIVAL_WAIT_MS;
  }

  /**
   * Whether a rival's OPEN or end must come first. One that would win may have been given up by the
   * peer. One of ours may not have been accepted yet, and closing it does not help: it stays in the
   * peer's kernel, and counts as a restart when its turn comes.
   */
  private static boolean isAwaited(Link rival, Link opened, long now) {
    return rival.state() == State.OPEN_SENT
        && !isSilent(rival, now)
        && !(rival.inbound() && prevails(opened, rival, now));
  }

  /**
   * FRR 8 closes its own connection over our OPEN. If it reads our KEEPALIVE before it has finished
   * with that, it closes ours as well. Its KEEPALIVE shows that it has.
   */
  private static boolean mayStillBeColliding(Link withheld) {
    return !withheld.inbound()
        && withheld.agreed().theirs().capabilities().make() == Make.FRR_8
        && withheld.confirmation() == Link.Confirmation.NEITHER;
  }

  /**
   * Works towards the first KEEPALIVE of a connection. Returns true once no connection of ours can
   * reach the peer after that, or there is no more time to wait; it then has no rival.
   */
  boolean clearWayFor(Link withheld, long now) {
    cancelDial();
    List<Link> rivals = rivalsOf(withheld);
    boolean unsettled =
        dialler.isUnderWay()
            || rivals.stream().anyMatch(rival -> isAwaited(rival, withheld, now))
            || mayStillBeColliding(withheld);
    if (unsettled && now < withheldUntil(withheld)) {
      return false;
    }
    rivals.forEach(this::loseCollision);
    return true;
  }

  /** When {@link #clearWayFor} waits no longer, which is well within the hold time. */
  static long withheldUntil(Link withheld) {
    return Math.min(withheld.heardAt() + WITHHOLD_MS, LinkTimers.expiry(withheld) - 1000);
  }

  /** Makes it the session's connection. An earlier one must have been ended. */
  void establish(Link link, long now) {
    rivalsOf(link).forEach(this::loseCollision);
    put(link.in(State.ESTABLISHED, link.agreed(), now));
    establishedAt = now;
  }
}
