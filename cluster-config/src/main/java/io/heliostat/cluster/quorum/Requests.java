package io.heliostat.cluster.quorum;

import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * An operator's requests: checks each, sets it going, and tells when it is done. A mistake throws
 * {@link IllegalArgumentException} and changes nothing.
 */
public final class Requests {
  private final Ownership node;

  public Requests(Ownership node) {
    this.node = node;
  }

  public void move(String name, String to) {
    Layout.Reflector reflector = node.layout().reflectors().get(name);
    require(
        reflector != null,
        "there is no reflector "
            + name
            + "; the file has "
            + new TreeSet<>(node.layout().reflectors().keySet()));
    List<String> candidates = Objects.requireNonNull(reflector).candidates();
    requireNode(to);
    require(
        reflector.floating(),
        name + " is pinned to node " + candidates.get(0) + " and cannot move");
    require(
        candidates.contains(to),
        "node " + to + " is not a candidate for " + name + "; those are " + candidates);
    requireQuorum();
    if (moved(name, to)) {
      return;
    }
    Report target = node.reports().get(to);
    require(target != null, "node " + to + " is down or refused");
    require(!node.drained().contains(to), "node " + to + " is drained");
    require(Objects.requireNonNull(target).caughtUp(), "node " + to + " is still catching up");
    String failure = target.stance(name).failure();
    require(
        target.stance(name).willing(),
        "node " + to + " cannot take " + name + " now" + (failure.isEmpty() ? "" : ": " + failure));
    String owner =
        node.owner(name)
            .orElseThrow(
                () ->
                    new IllegalArgumentException(name + " has no owner at the moment; try again"));
    long epoch = Objects.requireNonNull(node.reports().get(owner)).stance(name).epoch();
    node.moves().put(name, new Report.Move(epoch, to));
  }

  public boolean moved(String reflector, String to) {
    return node.owner(reflector).equals(Optional.of(to));
  }

  /** Whether the move is over, for better or worse: a later owner serves, or none was needed. */
  public boolean moveEnded(String reflector) {
    Report.Move move = node.moves().get(reflector);
    return move == null
        || node.reports().values().stream()
            .map(report -> report.stance(reflector))
            .anyMatch(stance -> stance.phase() == Phase.SERVING && stance.epoch() > move.epoch());
  }

  /** Forgets the move. Returns what went wrong, if the reflector is not where it should be. */
  public Optional<String> finishMove(String reflector, String to) {
    node.moves().remove(reflector);
    if (moved(reflector, to)) {
      return Optional.empty();
    }
    Report target = node.reports().get(to);
    String why = target == null ? "it is down" : target.stance(reflector).failure();
    return Optional.of(
        "node "
            + to
            + " did not take "
            + reflector
            + (why.isEmpty() ? " in time" : ": " + why)
            + "; its owner is "
            + node.owner(reflector).orElse("nobody"));
  }

  /**
   * Returns the reflectors to wait for. Besides those that the node owns, any other that it is a
   * candidate for may be on its way there, unless no node could serve it anyway.
   */
  public List<String> drain(String name, boolean drained, long wallMillis) {
    requireNode(name);
    requireQuorum();
    List<String> affected = drained ? floatingWithCandidate(name) : List.of();
    affected.forEach(reflector -> requireSpare(name, reflector));
    List<String> awaited =
        affected.stream()
            .filter(
                each -> node.succession(each).anyEligibleBut(name) || node.owner(each).isPresent())
            .toList();
    node.setDrained(name, drained, wallMillis);
    return awaited;
  }

  private List<String> floatingWithCandidate(String name) {
    return floating().filter(each -> node.succession(each).candidates().contains(name)).toList();
  }

  /** Refuses to drain a node that the reflector needs, or may need for all that this one sees. */
  private void requireSpare(String name, String reflector) {
    Succession succession = node.succession(reflector);
    Optional<String> owner = node.owner(reflector);
    Optional<String> unseen = succession.electedOutOfTouch();
    require(
        owner.isPresent() || unseen.isEmpty(),
        "node %s is out of touch with %s, which last had %s; try again, or ask another node"
            .formatted(node.self(), unseen.orElse(""), reflector));
    boolean staysElsewhere =
        owner.filter(other -> !other.equals(name) && !node.drained().contains(other)).isPresent();
    boolean needed = node.reports().containsKey(name) && !staysElsewhere;
    require(
        !needed || succession.anyEligibleBut(name),
        "node %s cannot be drained: no other candidate for %s is up, caught up and undrained"
            .formatted(name, reflector));
  }

  /** Returns what went wrong, if the drained node still has a reflector or one is not served. */
  public Optional<String> finishDrain(String name, List<String> awaited) {
    List<String> left = floatingOn(name);
    if (!left.isEmpty()) {
      return Optional.of(
          "node " + name + " is marked as drained, but no other node has taken " + left + " yet");
    }
    List<String> unserved = awaited.stream().filter(each -> node.owner(each).isEmpty()).toList();
    return unserved.isEmpty()
        ? Optional.empty()
        : Optional.of(
            "node %s is marked as drained, but nobody serves %s; see the alarms, or undrain it"
                .formatted(name, unserved));
  }

  /** Whether every node in touch knows what this one knows of drained nodes. */
  public boolean drainsKnown() {
    return node.reports().values().stream()
        .allMatch(report -> report.drains().equals(node.report().drains()));
  }

  /** The floating reflectors that a node owns. */
  public List<String> floatingOn(String name) {
    Report report = node.reports().get(name);
    return floating().filter(each -> report != null && report.stance(each).phase().owns()).toList();
  }

  private Stream<String> floating() {
    return node.layout().reflectors().entrySet().stream()
        .filter(entry -> entry.getValue().floating())
        .map(Map.Entry::getKey)
        .sorted();
  }

  /** Whether the node has let go of these, and each is served by another or has nowhere to go. */
  public boolean handedOver(String from, List<String> reflectors) {
    return floatingOn(from).isEmpty()
        && reflectors.stream()
            .allMatch(
                name ->
                    node.owner(name).isPresent() || !node.succession(name).anyInProspectBut(from));
  }

  /**
   * Whether this node's vote is all that keeps a lease alive until a restarted node votes again.
   */
  public boolean voteNeededBriefly() {
    Collection<Heartbeat> others = node.neighbours().inTouch().values();
    int majority = node.layout().majority();
    return !node.report().votes().isEmpty()
        && others.size() >= majority
        && others.stream().filter(other -> other.report().voting()).count() < majority;
  }

  /** Refuses a list of nodes that could form a majority beside one of a list still in use. */
  public void checkLayout(Layout next) {
    require(
        next.withinOneNodeOf(node.layout()),
        "add or retire one node at a time: nodes would go from "
            + new TreeSet<>(node.layout().nodes())
            + " to "
            + new TreeSet<>(next.nodes()));
    node.reports()
        .forEach(
            (name, report) ->
                require(
                    next.withinOneNodeOf(report.layout()),
                    "node "
                        + name
                        + " still runs with nodes "
                        + new TreeSet<>(report.layout().nodes())
                        + "; finish the previous change there first"));
  }

  private void requireQuorum() {
    require(node.neighbours().quorum(), "node " + node.self() + " has no quorum");
  }

  private void requireNode(String name) {
    require(
        node.layout().nodes().contains(name),
        "there is no node " + name + "; the file has " + new TreeSet<>(node.layout().nodes()));
  }

  private static void require(boolean condition, String otherwise) {
    if (!condition) {
      throw new IllegalArgumentException(otherwise);
    }
  }
}
