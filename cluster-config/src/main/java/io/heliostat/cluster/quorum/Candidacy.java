package io.heliostat.cluster.quorum;

import io.heliostat.cluster.quorum.Report.Stance;
import io.heliostat.cluster.quorum.Report.Ticket;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** This node's dealings with one reflector that it is a candidate for: a method per phase. */
final class Candidacy {
  private static final Logger LOG = LoggerFactory.getLogger(Candidacy.class);
  private static final long RETRY_MILLIS = 3_000;
  private static final long FAILURE_SHOWN_MILLIS = 600_000;
  private static final long PINNED_CATCH_UP_MILLIS = 30_000;

  private final String name;
  private final Ownership node;
  private Layout.Reflector reflector;
  private Phase phase = Phase.IDLE;
  private long since;
  private long epoch;
  private @Nullable MajorityLease lease;
  private String successor = "";
  private String failure = "";
  private long retryAt = Long.MIN_VALUE;
  private boolean ownerSeen;
  private boolean retired;

  Candidacy(String name, Layout.Reflector reflector, Ownership node, long now) {
    this.name = name;
    this.reflector = reflector;
    this.node = node;
    this.since = now;
  }

  Stance stance(long now) {
    boolean willing = !retired && now >= retryAt && node.fitToOwn();
    return new Stance(phase, epoch, willing, successor, failure);
  }

  /** Takes a new list of candidates, or winds down if the reflector is no longer the same. */
  void reconfigure(Layout.@Nullable Reflector next, boolean restart) {
    if (restart
        || next == null
        || !next.candidates().contains(node.self())
        || reflector.differenceFrom(next).isPresent()) {
      retire();
    } else {
      reflector = next;
    }
  }

  void retire() {
    retired = true;
  }

  boolean finished() {
    return retired && phase == Phase.IDLE;
  }

  boolean floating() {
    return reflector.floating();
  }

  /** What this node asks of the voters, if anything. */
  Optional<Voter.Claim> claim(long sequence, long now) {
    return floating() && phase != Phase.IDLE
        ? Optional.of(
            new Voter.Claim(ticket(), phase.owns(), sequence, now, node.layout().timeoutMillis()))
        : Optional.empty();
  }

  private boolean nominated(long now) {
    Succession succession = node.succession(name);
    return stance(now).willing()
        && !node.ownedElsewhere(name)
        && !succession.outranked(node.self())
        && succession.nominee(!ownerSeen && node.justFormed(now)).equals(Optional.of(node.self()));
  }

  void step(long now, long wallMillis) {
    boolean ownedElsewhere = node.ownedElsewhere(name);
    ownerSeen |= ownedElsewhere || phase.owns();
    if (phase == Phase.IDLE && (ownedElsewhere || now - since > node.layout().timeoutMillis())) {
      successor = "";
    }
    if (now - FAILURE_SHOWN_MILLIS > retryAt) {
      failure = "";
    }
    switch (phase) {
      case IDLE -> idle(now, wallMillis);
      case CLAIMING -> claiming(now, wallMillis);
      case STARTING, SERVING -> owning(now);
      case RELEASING -> renew();
    }
  }

  private void idle(long now, long wallMillis) {
    if (floating()) {
      if (nominated(now)) {
        epoch = nextEpoch(wallMillis);
        enter(Phase.CLAIMING, "it has no owner and this node is next", now);
      }
    } else if (!retired && now >= retryAt && waitedForCatchUp(now) && !node.ownedElsewhere(name)) {
      epoch = nextEpoch(wallMillis);
      start(new MajorityLease(() -> 0, Long.MAX_VALUE), "it is pinned to this node", now);
    }
  }

  private boolean waitedForCatchUp(long now) {
    boolean alone = node.neighbours().inTouch().isEmpty();
    return node.report().caughtUp()
        || node.age(now) > (alone ? node.layout().timeoutMillis() : PINNED_CATCH_UP_MILLIS);
  }

  private void claiming(long now, long wallMillis) {
    long end = node.electedUntil(name, ticket());
    if (!nominated(now)) {
      enter(Phase.IDLE, "this node is no longer next", now);
    } else if (end > now + node.layout().timeoutMillis() * 2 / 3) {
      // With less left, the lease could end before its first renewal.
      start(new MajorityLease(node.clock(), end), "a majority voted for this node", now);
    } else if (now - since >= node.layout().heartbeatMillis() && node.epochSpent(name, ticket())) {
      epoch = nextEpoch(wallMillis);
      since = now;
    }
  }

  private void owning(long now) {
    if (!renew()) {
      release("its lease ended without renewal by a majority", now);
    } else if (retired) {
      release("this node is stopping or its configuration changed", now);
    } else if (floating() && phase == Phase.SERVING) {
      Succession succession = node.succession(name);
      Optional<String> target = node.moveTarget(name, epoch).filter(succession::eligible);
      if (target.isPresent()) {
        successor = target.get();
        release("an operator moves it to " + successor, now);
      } else if (succession.drained().contains(node.self())
          && succession.anyEligibleBut(node.self())) {
        release("this node is drained", now);
      }
    }
  }

  /** Returns whether the lease is still held. */
  private boolean renew() {
    MajorityLease held = Objects.requireNonNull(lease);
    held.extendTo(node.electedUntil(name, ticket()));
    return held.isHeld();
  }

  private void start(MajorityLease granted, String reason, long now) {
    lease = granted;
    successor = "";
    enter(Phase.STARTING, reason, now);
    node.start(name, epoch, granted);
  }

  private void release(String reason, long now) {
    enter(Phase.RELEASING, reason, now);
    node.stop(name);
  }

  void started(long now) {
    if (phase == Phase.STARTING) {
      failure = "";
      enter(Phase.SERVING, "epoch " + epoch, now);
    }
  }

  void failed(String why, long now) {
    if (phase == Phase.STARTING || phase == Phase.SERVING) {
      // Before the release, so that the heartbeat that frees the reflector also declines it.
      retryAt = Long.MAX_VALUE;
      release(why, now);
      failure = why;
    }
  }

  void stopped(long now) {
    Objects.requireNonNull(lease).revoke();
    if (retryAt == Long.MAX_VALUE) {
      retryAt = now + RETRY_MILLIS;
    }
    enter(Phase.IDLE, "released", now);
  }

  private long nextEpoch(long wallMillis) {
    return Math.max(wallMillis, Math.max(epoch, node.highestEpoch(name)) + 1);
  }

  private Ticket ticket() {
    return new Ticket(node.self(), node.incarnation(), epoch);
  }

  private void enter(Phase next, String reason, long now) {
    // A failure that repeats every few seconds is in the alarms, and would flood the log.
    LOG.atLevel(failure.isEmpty() ? org.slf4j.event.Level.INFO : org.slf4j.event.Level.DEBUG)
        .log(
            "Reflector {} on node {} is {}: {}",
            name,
            node.self(),
            next.name().toLowerCase(Locale.ROOT),
            reason);
    phase = next;
    since = now;
  }
}
