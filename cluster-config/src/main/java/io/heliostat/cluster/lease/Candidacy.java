package io.heliostat.cluster.lease;

import io.heliostat.cluster.heartbeat.Appointment;
import io.heliostat.cluster.heartbeat.Reach;
import io.heliostat.cluster.heartbeat.Report;
import io.heliostat.cluster.heartbeat.Report.Stance;
import io.heliostat.cluster.heartbeat.Report.Ticket;
import io.heliostat.cluster.heartbeat.Stage;
import io.heliostat.cluster.placement.Succession;
import io.heliostat.cluster.voters.Layout;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** This node's dealings with one reflector that it is a candidate for: a method per stage. */
final class Candidacy {
  private static final Logger LOG = LoggerFactory.getLogger(Candidacy.class);
  private static final long RETRY_MILLIS = 3_000;
  private static final long FAILURE_SHOWN_MILLIS = 600_000;
  private static final long PINNED_CATCH_UP_MILLIS = 30_000;

  /** Longer than the probes of two nodes can disagree when the routers themselves come or go. */
  private static final long CUT_OFF_MILLIS = 3_000;

  /** What stalls one node may stall all, and then the reflector had better stay where it is. */
  private static final long STALLED_MILLIS = 1_500;

  private final String name;
  private final Election node;
  private Layout.Reflector reflector;
  private Stage stage = Stage.IDLE;
  private long since;
  private long epoch;
  private @Nullable MajorityLease lease;
  private @Nullable Appointer appointer;
  private String successor = "";
  private String failure = "";
  private long retryAt = Long.MIN_VALUE;
  private long aloneUnansweredSince = Long.MAX_VALUE;
  private long stalledSince = Long.MAX_VALUE;
  private long ownerSeenAt = Long.MIN_VALUE;
  private boolean retired;

  Candidacy(String name, Layout.Reflector reflector, Election node, long now) {
    this.name = name;
    this.reflector = reflector;
    this.node = node;
    this.since = now;
  }

  Stance stance(long now) {
    boolean willing = !retired && now >= retryAt && node.fitToOwn(name) && node.allows(name);
    Reach reach = node.probed(name);
    boolean cutOff = reach.isUnanswered() && now - CUT_OFF_MILLIS >= aloneUnansweredSince;
    return new Stance(stage, epoch, willing, successor, failure, cutOff ? Reach.CUT_OFF : reach);
  }

  /** Takes a new list of candidates, or winds down if the reflector is no longer the same. */
  void reconfigure(Layout.@Nullable Reflector next, boolean restart) {
    if (restart
        || next == null
        || !next.candidates().contains(node.self)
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
    return retired && stage == Stage.IDLE;
  }

  boolean floating() {
    return reflector.floating();
  }

  /** Whether one of these appointments is this node's own, as the owner. */
  boolean made(Map<String, Appointment> appointments) {
    Appointment latest = appointments.get(name);
    return stage.owns() && latest != null && latest.epoch() == epoch;
  }

  /** What this node asks of the voters, if anything. */
  Optional<Voter.Claim> claim(long sequence, long now) {
    return floating() && stage != Stage.IDLE
        ? Optional.of(
            new Voter.Claim(
                ticket(), stage.owns(), sequence, now, node.view().layout().timeoutMillis()))
        : Optional.empty();
  }

  private boolean nominated(long now) {
    Succession succession = new Succession(node.view(), name);
    boolean coldStart = ownerSeenAt == Long.MIN_VALUE && node.view().forming();
    boolean ownedOfLate = now - node.view().layout().timeoutMillis() < ownerSeenAt;
    // A node that was drained while it was away hears of that here first.
    return stance(now).willing()
        && node.view().reports().values().stream()
            .noneMatch(each -> each.drained().contains(node.self))
        && !node.neighbours().anyOwns(name)
        && !succession.outranked(node.self)
        && !(ownedOfLate && succession.heirIsOutOfTouch())
        && succession.nominee(coldStart).equals(Optional.of(node.self));
  }

  void step(long now, long time) {
    boolean ownedElsewhere = node.neighbours().anyOwns(name);
    ownerSeenAt = ownedElsewhere || stage.owns() ? now : ownerSeenAt;
    if (stage == Stage.IDLE
        && (ownedElsewhere || now - since > node.view().layout().timeoutMillis())) {
      successor = "";
    }
    if (now - FAILURE_SHOWN_MILLIS > retryAt) {
      failure = "";
    }
    boolean aloneUnanswered =
        node.probed(name).isUnanswered()
            && node.view().stances(name).anyMatch(each -> each.reach().isAnswered());
    aloneUnansweredSince = aloneUnanswered ? Math.min(aloneUnansweredSince, now) : Long.MAX_VALUE;
    boolean stalled = node.view().own().fitness() == Report.Fitness.STALLED;
    stalledSince = stalled ? Math.min(stalledSince, now) : Long.MAX_VALUE;
    switch (stage) {
      case IDLE -> idle(now, time);
      case CLAIMING -> claiming(now, time);
      case STARTING, SERVING -> owning(now);
      case RELEASING -> renew();
    }
  }

  private void idle(long now, long time) {
    if (floating()) {
      if (nominated(now)) {
        epoch = nextEpoch(time);
        enter(Stage.CLAIMING, "it has no owner and this node is next", now);
      }
    } else if (!retired
        && now >= retryAt
        && waitedForCatchUp(now)
        && node.allows(name)
        && !node.neighbours().anyOwns(name)) {
      epoch = nextEpoch(time);
      start(new MajorityLease(() -> 0, Long.MAX_VALUE), "it is pinned to this node", now);
    }
  }

  private boolean waitedForCatchUp(long now) {
    boolean alone = node.neighbours().inTouch().isEmpty();
    return node.view().own().fitness() == Report.Fitness.CAUGHT_UP
        || node.age(now) > (alone ? node.view().layout().timeoutMillis() : PINNED_CATCH_UP_MILLIS);
  }

  private void claiming(long now, long time) {
    long end = node.electedUntil(name, ticket());
    if (!nominated(now)) {
      enter(Stage.IDLE, "this node is no longer next", now);
    } else if (end > now + node.view().layout().timeoutMillis() * 2 / 3) {
      // With less left, the lease could end before its first renewal.
      node.inheritIfInStep(name, ticket(), now);
      start(new MajorityLease(node.clock, end), "a majority voted for this node", now);
    } else if (now - since >= node.view().layout().heartbeatMillis() && epochSpent()) {
      epoch = nextEpoch(time);
      since = now;
    }
  }

  /** Whether a voter that is free to vote will never accept this epoch. */
  private boolean epochSpent() {
    return node.view().reports().values().stream()
        .anyMatch(
            each ->
                !each.votes().containsKey(name) && each.epochs().getOrDefault(name, 0L) >= epoch);
  }

  private void owning(long now) {
    if (!renew()) {
      Objects.requireNonNull(appointer).retract();
      release("its lease ended without renewal by a majority", now);
    } else if (retired && (stage != Stage.SERVING || !node.allows(name) || canHandOver("", now))) {
      release("this node is stopping or its configuration changed", now);
    } else if (!node.allows(name)) {
      release("a majority of the voters has removed, changed or replaced it", now);
    } else if (floating() && stage == Stage.SERVING && !retired) {
      Succession.Handover handover =
          new Succession(node.view(), name)
              .handover(epoch, now - STALLED_MILLIS >= stalledSince)
              .orElse(null);
      if (handover == null) {
        Objects.requireNonNull(appointer).step(null, now);
      } else if (handover.urgent() || canHandOver(handover.to(), now)) {
        successor = handover.to();
        release(handover.reason(), now);
      }
    }
  }

  /** With non-stop routing, a planned move first makes the next owner the standby. */
  private boolean canHandOver(String heir, long now) {
    return Objects.requireNonNull(appointer).step(heir, now);
  }

  /** Returns whether the lease is still held. */
  private boolean renew() {
    MajorityLease held = Objects.requireNonNull(lease);
    held.extendTo(node.electedUntil(name, ticket()));
    return held.isHeld();
  }

  private void start(MajorityLease granted, String reason, long now) {
    lease = granted;
    appointer = new Appointer(name, ticket(), node);
    successor = "";
    enter(Stage.STARTING, reason, now);
    node.start(name, epoch, granted);
  }

  private void release(String reason, long now) {
    enter(Stage.RELEASING, reason, now);
    node.stop(name);
  }

  void started(long now) {
    if (stage == Stage.STARTING) {
      failure = "";
      enter(Stage.SERVING, "epoch " + epoch, now);
    }
  }

  void failed(String why, long now) {
    if (stage == Stage.STARTING || stage == Stage.SERVING) {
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
    enter(Stage.IDLE, "released", now);
  }

  private long nextEpoch(long time) {
    return Math.max(time, Math.max(epoch, node.highestEpoch(name)) + 1);
  }

  private Ticket ticket() {
    return new Ticket(node.self, node.incarnation, epoch);
  }

  private void enter(Stage next, String reason, long now) {
    // A failure that repeats every few seconds is in the alarms, and would flood the log.
    LOG.atLevel(failure.isEmpty() ? org.slf4j.event.Level.INFO : org.slf4j.event.Level.DEBUG)
        .log(
            "Reflector {} on node {} is {}: {}",
            name,
            node.self,
            next.name().toLowerCase(Locale.ROOT),
            reason);
    stage = next;
    since = now;
  }
}
