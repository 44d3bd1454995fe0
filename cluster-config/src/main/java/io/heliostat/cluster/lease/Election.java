package io.heliostat.cluster.lease;

import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import io.heliostat.cluster.ClusterStatus;
import io.heliostat.cluster.heartbeat.Appointment;
import io.heliostat.cluster.heartbeat.ClusterView;
import io.heliostat.cluster.heartbeat.Cover;
import io.heliostat.cluster.heartbeat.Heartbeat;
import io.heliostat.cluster.heartbeat.Protection;
import io.heliostat.cluster.heartbeat.Reach;
import io.heliostat.cluster.heartbeat.Report;
import io.heliostat.cluster.heartbeat.Report.Stance;
import io.heliostat.cluster.heartbeat.Report.Ticket;
import io.heliostat.cluster.heartbeat.Report.Vote;
import io.heliostat.cluster.heartbeat.Seat;
import io.heliostat.cluster.heartbeat.Stage;
import io.heliostat.cluster.voters.Amendments;
import io.heliostat.cluster.voters.Charter;
import io.heliostat.cluster.voters.Layout;
import io.heliostat.cluster.voters.Position;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * One node's part in deciding who serves what. For one thread; call {@link #step} after any input.
 */
public final class Election {
  /** What the node is told to do. The answers come later, never from inside these calls. */
  public interface Effects {
    /** Answered by {@link Election#started} or {@link Election#failed}. */
    void start(String reflector, long epoch, MajorityLease lease);

    /** Answered by {@link Election#stopped}, once the connections and addresses are gone. */
    void stop(String reflector);

    /** Comes just before {@link #start}: what this node holds as that standby is in step. */
    void inherit(String reflector, Appointment standby);

    /** A majority has it, so the owner may go on without the standby that it had before. */
    void appoint(String reflector, Appointment standby);
  }

  /**
   * What the rest of the node contributes.
   *
   * @param stored the position that the disk has
   */
  public record Local(
      Report.Fitness fitness,
      Map<String, Reach> reach,
      Seat seat,
      Report.Directions directions,
      Set<String> drained,
      Position stored,
      List<ClusterStatus.Replica> replicas,
      Map<String, Cover> covers) {}

  final String self;
  final long incarnation;
  final LongSupplier clock;
  final Register register;
  private final Effects effects;
  private final long startedAt;
  private final Voter voter;
  private final Amendments amendments;
  private final Neighbours neighbours;
  private final Map<String, Candidacy> candidacies = new TreeMap<>();

  /** The nodes that this one has been in touch with ever since it was last caught up. */
  private final Set<String> caughtUpWith = new HashSet<>();

  private Layout layout;

  /** What the file wishes the charter to be. */
  private Charter wish;

  private Set<String> allowed = Set.of();
  private @Nullable Position allowedBy;

  private long longestLeaseMillis;
  private Local local;
  private ClusterView view;
  private @Nullable Heartbeat sent;
  private long sequence;
  private long formedAt = Long.MAX_VALUE;
  private boolean leaving;
  private boolean gone;

  /** Only leases read {@code clock}; it is the clock that every {@code now} comes from. */
  public Election(
      String self,
      long incarnation,
      Layout layout,
      Memory memory,
      LongSupplier clock,
      Effects effects) {
    this.self = self;
    this.incarnation = incarnation;
    register = new Register(incarnation);
    this.layout = layout;
    wish = Charter.draft(layout);
    this.clock = clock;
    this.effects = effects;
    startedAt = clock.getAsLong();
    longestLeaseMillis = Math.max(layout.timeoutMillis(), memory.timeoutMillis());
    voter = new Voter(startedAt, longestLeaseMillis, memory.epochs());
    amendments = new Amendments(self, memory.position(), layout, startedAt);
    neighbours = new Neighbours(self, layout, amendments::charter);
    local =
        new Local(
            Report.Fitness.CATCHING_UP,
            Map.of(),
            Seat.NONE,
            Report.Directions.NONE,
            Set.of(),
            memory.position(),
            List.of(),
            Map.of());
    view = look(startedAt);
  }

  public void hear(Heartbeat heartbeat, long now) {
    if (!neighbours.hear(heartbeat, now)) {
      return;
    }
    Report theirs = heartbeat.report();
    register.hear(theirs);
    voter.releaseAllBut(
        heartbeat.node(), heartbeat.incarnation(), heartbeat.sequence(), theirs.stances());
    long leaseMillis = Math.min(layout.timeoutMillis(), theirs.layout().timeoutMillis());
    theirs
        .stances()
        .forEach(
            (name, stance) -> {
              Layout.Reflector reflector = theirs.layout().reflectors().get(name);
              if (stance.stage() != Stage.IDLE && (reflector == null || reflector.floating())) {
                Ticket ticket =
                    new Ticket(heartbeat.node(), heartbeat.incarnation(), stance.epoch());
                voter.consider(
                    name,
                    new Voter.Claim(
                        ticket,
                        stance.stage().owns(),
                        heartbeat.sequence(),
                        heartbeat.sentAt(),
                        leaseMillis),
                    now);
              }
              if (stance.stage().owns()) {
                voter.learn(name, stance.epoch());
              }
            });
  }

  /**
   * Acts on all that is known. Returns the heartbeat for the other nodes, if one is due.
   *
   * @param time of day, below which no new epoch lies
   */
  public Optional<Heartbeat> step(Local input, long now, long time) {
    local = input;
    neighbours.expire(now);
    Set<String> inTouch = neighbours.inTouch().keySet();
    caughtUpWith.retainAll(inTouch);
    if (input.fitness() == Report.Fitness.CAUGHT_UP) {
      caughtUpWith.addAll(inTouch);
    }
    voter.expire(now);
    amend(now);
    refreshCandidacies(now);
    view = look(now);
    if (view.quorum()) {
      formedAt = Math.min(formedAt, now);
    }
    candidacies.values().forEach(candidacy -> candidacy.step(now, time));

    sequence++;
    voter.releaseAllBut(self, incarnation, sequence, stances(now));
    candidacies.forEach(
        (name, candidacy) ->
            candidacy.claim(sequence, now).ifPresent(claim -> voter.consider(name, claim, now)));
    view = look(now);
    if (sent != null
        && view.own().equals(sent.report())
        && now - sent.sentAt() < layout.heartbeatMillis()) {
      return Optional.empty();
    }
    sent =
        new Heartbeat(
            self, incarnation, sequence, now, time, view.own(), voter.grants(), input.replicas());
    return Optional.of(sent);
  }

  private void amend(long now) {
    Map<String, Position> positions = new HashMap<>();
    neighbours.accepted().forEach((node, last) -> positions.put(node, last.report().position()));
    amendments.learn(positions, now);
    positions.put(self, amendments.shown(local.stored()));
    amendments.step(positions, proposal(now), Voter.withMargin(longestLeaseMillis), now);
  }

  /**
   * When the files of a majority wish for the same change, the first of those nodes proposes it.
   * Only the node that a reflector is pinned to proposes to end that, so it knows before any other
   * does.
   */
  private Optional<Charter> proposal(long now) {
    Charter charter = amendments.charter();
    if (charter.fulfils(wish)) {
      return Optional.empty();
    }
    ClusterView seen = look(now);
    Predicate<Charter.Entry> givenUp =
        entry ->
            entry.pinnedTo().equals(seen.self()) && !seen.own().stance(entry.name()).stage().owns();
    Optional<Charter> next = charter.toward(wish, seen.reports().keySet(), givenUp);
    if (next.isEmpty()) {
      return next;
    }

    Set<String> wishing =
        Maps.filterValues(
                Maps.filterKeys(seen.reports(), charter.voters()::contains),
                report ->
                    report.position().charter().equals(charter)
                        && Charter.draft(report.layout()).equals(wish)
                        && report.seat().current())
            .keySet();
    boolean ourTurn =
        charter.isMajority(wishing)
            && (Collections.min(wishing).equals(seen.self())
                || Sets.difference(charter.reflectors(), wish.reflectors()).stream()
                    .anyMatch(givenUp));
    return ourTurn ? next : Optional.empty();
  }

  private void refreshCandidacies(long now) {
    candidacies.values().removeIf(Candidacy::finished);
    layout
        .reflectors()
        .forEach(
            (name, reflector) -> {
              if (!leaving && reflector.candidates().contains(self)) {
                candidacies.computeIfAbsent(
                    name, unused -> new Candidacy(name, reflector, this, now));
              }
            });
  }

  private ClusterView look(long now) {
    Map<String, Report> reports = new TreeMap<>();
    neighbours.inTouch().forEach((node, heartbeat) -> reports.put(node, heartbeat.report()));
    reports.put(
        self,
        new Report(
            layout,
            amendments.shown(local.stored()),
            Set.copyOf(neighbours.accepted().keySet()),
            local.fitness(),
            voter.voting(now),
            gone,
            local.seat(),
            stances(now),
            voter.votes(),
            voter.epochs(),
            local.drained(),
            local.directions(),
            protection()));
    return new ClusterView(
        self, reports, local.drained(), now - layout.timeoutMillis() * 3 / 2 < formedAt);
  }

  private Protection protection() {
    Map<String, Appointment> appointments = register.appointments();
    Set<Long> audience = new HashSet<>();
    if (candidacies.values().stream().anyMatch(each -> each.made(appointments))) {
      neighbours.accepted().values().forEach(last -> audience.add(last.incarnation()));
    }
    return new Protection(leaving ? owned(local.covers()) : local.covers(), appointments, audience);
  }

  /** A node that is leaving is no standby. */
  private static Map<String, Cover> owned(Map<String, Cover> covers) {
    return Map.copyOf(Maps.filterValues(covers, cover -> cover.isOwnerIn(cover.epoch())));
  }

  private Map<String, Stance> stances(long now) {
    Map<String, Stance> stances = new HashMap<>();
    candidacies.forEach((name, candidacy) -> stances.put(name, candidacy.stance(now)));
    return stances;
  }

  public void started(String reflector, long now) {
    candidacy(reflector).started(now);
  }

  public void failed(String reflector, String why, long now) {
    candidacy(reflector).failed(why, now);
  }

  public void stopped(String reflector, long now) {
    candidacy(reflector).stopped(now);
  }

  private Candidacy candidacy(String reflector) {
    return Objects.requireNonNull(candidacies.get(reflector), reflector);
  }

  /** Takes a new file. The reflectors in {@code restart} are released and taken afresh. */
  public void reconfigure(Layout next, Set<String> restart) {
    layout = next;
    wish = Charter.draft(next);
    allowedBy = null;
    longestLeaseMillis = Math.max(longestLeaseMillis, next.timeoutMillis());
    amendments.follow(next);
    neighbours.reconfigure(next);
    candidacies.forEach(
        (name, candidacy) ->
            candidacy.reconfigure(next.reflectors().get(name), restart.contains(name)));
  }

  /** Makes these nodes the only voters. If the others are alive, there can be two owners. */
  public void force(Set<String> voters, long now) {
    amendments.force(voters, now);
  }

  /** Lets go of the floating reflectors for good, and with {@code pinnedToo} of all. */
  public void leave(boolean pinnedToo) {
    leaving = true;
    candidacies.values().stream()
        .filter(each -> pinnedToo || each.floating())
        .forEach(Candidacy::retire);
  }

  /** Tells the others not to wait for the failure timeout. */
  public void sayGoodbye() {
    gone = true;
  }

  public Memory memory(long now) {
    // By then every promise made under a longer timeout of the previous run is over.
    boolean shortened =
        layout.timeoutMillis() < longestLeaseMillis && voter.voting(now) && voter.votes().isEmpty();
    longestLeaseMillis = shortened ? layout.timeoutMillis() : longestLeaseMillis;
    return new Memory(longestLeaseMillis, voter.epochs(), amendments.position());
  }

  public Neighbours neighbours() {
    return neighbours;
  }

  /** The cluster as of the last step. */
  public ClusterView view() {
    return view;
  }

  /** For how long this node has been running. */
  public long age(long now) {
    return now - startedAt;
  }

  void appoint(String reflector, Appointment standby) {
    effects.appoint(reflector, standby);
  }

  /** Lets the host take the connections over, if this node is a standby that must be in step. */
  void inheritIfInStep(String reflector, Ticket ticket, long now) {
    view.appointment(reflector)
        .filter(latest -> view.standby(reflector).equals(Optional.of(self)))
        .filter(latest -> latest.charter() == view.charter().version())
        .filter(
            latest ->
                isWitnessed(
                    reflector,
                    ticket,
                    known -> known.epoch() == latest.epoch() && known.version() <= latest.version(),
                    now))
        .ifPresent(latest -> effects.inherit(reflector, latest));
  }

  /** Whether a majority votes for the ticket now, and has registered such an appointment. */
  boolean isWitnessed(String reflector, Ticket ticket, Predicate<Appointment> test, long now) {
    Set<String> witnesses = new HashSet<>();
    grants(reflector, ticket)
        .forEach(
            (node, end) -> {
              Heartbeat last = neighbours.accepted().get(node);
              Appointment known =
                  (last == null
                          ? register.appointments()
                          : last.report().protection().appointments())
                      .get(reflector);
              if (end > now && known != null && test.test(known)) {
                witnesses.add(node);
              }
            });
    return amendments.charter().isMajority(witnesses);
  }

  void start(String reflector, long epoch, MajorityLease lease) {
    voter.learn(reflector, epoch);
    effects.start(reflector, epoch, lease);
  }

  void stop(String reflector) {
    effects.stop(reflector);
  }

  Reach probed(String reflector) {
    return local.reach().getOrDefault(reflector, Reach.UNKNOWN);
  }

  boolean allows(String reflector) {
    Position position = amendments.position();
    if (!position.equals(allowedBy)) {
      allowedBy = position;
      allowed =
          Set.copyOf(
              Sets.filter(layout.reflectors().keySet(), name -> position.allows(layout, name)));
    }
    return allowed.contains(reflector);
  }

  boolean fitToOwn(String reflector) {
    boolean fit =
        switch (local.fitness()) {
          case CAUGHT_UP -> true;
          case CATCHING_UP -> isHeir(reflector);
          case STALLED -> false;
        };
    return fit
        && amendments.charter().isMajority(Sets.union(neighbours.inTouch().keySet(), Set.of(self)));
  }

  /**
   * Every node catches up anew when another comes back. That does not cost a standby the reflector,
   * since it has all that its owner had. Nor does it cost a successor that had caught up with the
   * owner, which is already letting go.
   */
  private boolean isHeir(String reflector) {
    boolean standingBy =
        local.covers().containsKey(reflector) && view.standby(reflector).equals(Optional.of(self));
    return standingBy
        || caughtUpWith.stream()
            .anyMatch(node -> view.stance(node, reflector).successor().equals(self));
  }

  long highestEpoch(String reflector) {
    return neighbours.accepted().values().stream()
        .mapToLong(heartbeat -> heartbeat.report().epochs().getOrDefault(reflector, 0L))
        .reduce(voter.epoch(reflector), Math::max);
  }

  /** Until when the votes of a majority of the voters count for the ticket. */
  long electedUntil(String reflector, Ticket ticket) {
    return allows(reflector)
        ? MajorityLease.endOf(grants(reflector, ticket).values(), amendments.charter().majority())
        : Long.MIN_VALUE;
  }

  private Map<String, Long> grants(String reflector, Ticket ticket) {
    Map<String, Long> grants = new HashMap<>();
    grant(reflector, ticket, voter.votes(), voter.grants()).ifPresent(end -> grants.put(self, end));
    neighbours
        .accepted()
        .forEach(
            (node, last) ->
                grant(reflector, ticket, last.report().votes(), last.grants())
                    .ifPresent(end -> grants.put(node, end)));
    grants.keySet().retainAll(amendments.charter().voters());
    return grants;
  }

  private static Optional<Long> grant(
      String reflector, Ticket ticket, Map<String, Vote> votes, Map<String, Long> grants) {
    return Optional.ofNullable(votes.get(reflector))
        .filter(vote -> vote.ticket().equals(ticket))
        .map(vote -> grants.get(reflector));
  }
}
