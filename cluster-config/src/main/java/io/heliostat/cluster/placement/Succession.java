package io.heliostat.cluster.placement;

import io.heliostat.cluster.heartbeat.Appointment;
import io.heliostat.cluster.heartbeat.ClusterView;
import io.heliostat.cluster.heartbeat.Reach;
import io.heliostat.cluster.heartbeat.Report;
import io.heliostat.cluster.voters.Layout;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** The placement rule: who should have one floating reflector, in one node's view. */
public record Succession(ClusterView view, String reflector) {
  /**
   * A node that is to take over from the owner, and why.
   *
   * @param urgent the owner cannot do its job meanwhile
   */
  public record Handover(String to, String reason, boolean urgent) {}

  /** The coordinator's choices. One view picks for all, so candidates do not split the vote. */
  public static Map<String, String> nominations(ClusterView view) {
    Map<String, String> nominations = new HashMap<>();
    for (String name : view.quorum() && !view.forming() ? view.floating() : List.<String>of()) {
      if (view.stances(name).noneMatch(stance -> stance.stage().owns())) {
        new Succession(view, name).choose(false).ifPresent(node -> nominations.put(name, node));
      }
    }
    return nominations;
  }

  public List<String> candidates() {
    Layout.Reflector settings = view.layout().reflectors().get(reflector);
    return settings == null ? List.of() : settings.candidates();
  }

  /** Whether the node could take the reflector now. */
  public boolean eligible(String node) {
    return candidates().contains(node)
        && !view.drained().contains(node)
        && view.stance(node, reflector).willing();
  }

  /** Whether an owner that works should give way to the node. */
  boolean suitable(String node) {
    return eligible(node) && !reach(node).equals(Reach.CUT_OFF);
  }

  private Reach reach(String node) {
    return view.stance(node, reflector).reach();
  }

  boolean anySuitableBut(String node) {
    return others(node).anyMatch(this::suitable);
  }

  private Stream<String> others(String node) {
    return candidates().stream().filter(other -> !other.equals(node));
  }

  boolean anyInProspectBut(String node) {
    return others(node).anyMatch(this::inProspect);
  }

  /** Eligible, or only catching up, as each node does briefly when another comes back. */
  private boolean inProspect(String node) {
    Report report = view.reports().get(node);
    return eligible(node)
        || (candidates().contains(node)
            && !view.drained().contains(node)
            && report != null
            && report.fitness() == Report.Fitness.CATCHING_UP);
  }

  /** The nodes that could be this one's standby, the best first. */
  public Stream<String> standbys() {
    String appointed = view.appointment(reflector).map(Appointment::node).orElse("");
    // The present one stays while it catches up with a node that has come back.
    return ranked()
        .filter(node -> !node.equals(view.self()) && view.cover(node, reflector).isPresent())
        .filter(node -> node.equals(appointed) || eligible(node))
        .sorted(
            Comparator.comparing((String node) -> reach(node).equals(Reach.CUT_OFF))
                .thenComparing(node -> !node.equals(appointed)));
  }

  /**
   * The undrained candidates: the standby, then the others in order of preference, but with those
   * last that the routers ignore.
   */
  private Stream<String> ranked() {
    String standby = view.standby(reflector).orElse("");
    boolean anyAnswered = candidates().stream().anyMatch(node -> reach(node).isAnswered());
    return candidates().stream()
        .filter(node -> !view.drained().contains(node))
        .sorted(
            Comparator.comparing(
                    (String node) ->
                        node.equals(standby)
                            ? reach(node).equals(Reach.CUT_OFF)
                            : anyAnswered && reach(node).isUnanswered())
                .thenComparing(node -> !node.equals(standby)));
  }

  /**
   * The node that the last owner named, or else the best eligible candidate. A named node that is
   * catching up may not have heard of it yet, so it is waited for until the naming lapses.
   *
   * @param coldStart whether to hold the reflector for the best candidate, eligible or not
   */
  private Optional<String> choose(boolean coldStart) {
    return Stream.concat(
            view.stances(reflector).map(Report.Stance::successor).filter(this::inProspect),
            ranked().limit(coldStart ? 1 : Long.MAX_VALUE).filter(this::eligible))
        .findFirst();
  }

  /**
   * The coordinator's choice. When the coordinator died with the owner, Akka needs longer to move
   * the singleton than a lease lasts, so then each candidate applies the same rule to its own view.
   */
  public Optional<String> nominee(boolean coldStart) {
    return view.reports().values().stream()
        .map(report -> report.directions().nominations().getOrDefault(reflector, ""))
        .filter(this::eligible)
        .findFirst()
        .or(() -> choose(coldStart));
  }

  /**
   * Whom this node, as the owner in {@code epoch}, should hand the reflector to, if anybody.
   *
   * @param stalled whether a table of this node has been stalled for a while
   */
  public Optional<Handover> handover(long epoch, boolean stalled) {
    String self = view.self();
    Optional<Handover> ordered =
        view.reports().values().stream()
            .flatMap(report -> Stream.ofNullable(report.directions().moves().get(reflector)))
            .filter(move -> move.epoch() == epoch && !move.to().equals(self))
            .map(Report.Move::to)
            .filter(this::suitable)
            .findFirst()
            .map(to -> new Handover(to, "an operator moves it to " + to, false));
    Stream<String> successors = ranked().filter(node -> !node.equals(self) && suitable(node));
    if (ordered.isPresent()) {
      return ordered;
    } else if (view.drained().contains(self)) {
      return successors.findFirst().map(to -> new Handover(to, "this node is drained", false));
    } else if (stalled) {
      return successors
          .findFirst()
          .map(to -> new Handover(to, "a table of this node has stalled", true));
    }
    return successors
        .filter(node -> reach(self).equals(Reach.CUT_OFF) && reach(node).isAnswered())
        .findFirst()
        .map(
            to -> new Handover(to, "this node cannot reach the routers, and " + to + " can", true));
  }

  /** The tickets of nodes that this one knows of only through the votes of others. */
  private Stream<String> outOfTouch(boolean elected) {
    return view.reports().values().stream()
        .flatMap(report -> Stream.ofNullable(report.votes().get(reflector)))
        .filter(vote -> vote.elected() == elected)
        .map(vote -> vote.ticket().node())
        .filter(node -> !view.reports().containsKey(node));
  }

  Optional<String> electedOutOfTouch() {
    return outOfTouch(true).findFirst();
  }

  /**
   * Whether the last owner's successor, or else its standby, is out of touch with this node and yet
   * heard by some node. It may be about to claim the reflector.
   */
  public boolean heirIsOutOfTouch() {
    return Stream.concat(
            view.stances(reflector).map(Report.Stance::successor),
            view.appointment(reflector).map(Appointment::node).stream())
        .filter(node -> !node.isEmpty())
        .findFirst()
        .filter(heir -> !view.reports().containsKey(heir))
        .filter(heir -> view.reports().values().stream().anyMatch(it -> it.hears().contains(heir)))
        .isPresent();
  }

  /** Whether a preferred candidate is collecting votes. Yielding to it ends a split vote. */
  public boolean outranked(String node) {
    List<String> preferred = candidates().subList(0, Math.max(0, candidates().indexOf(node)));
    return outOfTouch(false).anyMatch(preferred::contains);
  }
}
