package io.heliostat.cluster.quorum;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Who should take a floating reflector that has no owner.
 *
 * @param reports of this node and those in touch with it
 */
record Succession(
    String reflector, List<String> candidates, Map<String, Report> reports, Set<String> drained) {

  boolean eligible(String node) {
    Report report = reports.get(node);
    return report != null
        && candidates.contains(node)
        && !drained.contains(node)
        && report.stance(reflector).willing();
  }

  boolean anyEligibleBut(String node) {
    return candidates.stream().anyMatch(other -> !other.equals(node) && eligible(other));
  }

  /** Also counts one that is catching up, as each does briefly when another node comes back. */
  boolean anyInProspectBut(String node) {
    return anyEligibleBut(node)
        || reports.entrySet().stream()
            .filter(other -> !other.getKey().equals(node) && !other.getValue().caughtUp())
            .map(Map.Entry::getKey)
            .anyMatch(other -> candidates.contains(other) && !drained.contains(other));
  }

  /**
   * The node that the last owner named, or else the first eligible candidate.
   *
   * @param coldStart whether to hold the reflector for the first candidate that is not drained
   */
  Optional<String> choose(boolean coldStart) {
    return reports.values().stream()
        .map(report -> report.stance(reflector).successor())
        .filter(this::eligible)
        .findFirst()
        .or(
            () ->
                candidates.stream()
                    .filter(node -> !drained.contains(node))
                    .limit(coldStart ? 1 : candidates.size())
                    .filter(this::eligible)
                    .findFirst());
  }

  /**
   * The coordinator's choice. When the coordinator died with the owner, Akka needs longer to move
   * the singleton than a lease lasts, so then each candidate applies the same rule to its own view.
   */
  Optional<String> nominee(boolean coldStart) {
    return reports.values().stream()
        .map(report -> report.nominations().getOrDefault(reflector, ""))
        .filter(this::eligible)
        .findFirst()
        .or(() -> choose(coldStart));
  }

  /** A node that has won the reflector, and that this one knows of only through votes. */
  Optional<String> electedOutOfTouch() {
    return reports.values().stream()
        .flatMap(report -> Optional.ofNullable(report.votes().get(reflector)).stream())
        .filter(Report.Vote::elected)
        .map(vote -> vote.ticket().node())
        .filter(node -> !reports.containsKey(node))
        .findFirst();
  }

  /** Whether a preferred candidate is collecting votes. Yielding to it ends a split vote. */
  boolean outranked(String node) {
    List<String> preferred = candidates.subList(0, Math.max(0, candidates.indexOf(node)));
    return reports.values().stream()
        .map(report -> report.votes().get(reflector))
        .anyMatch(
            vote ->
                vote != null
                    && !vote.elected()
                    && preferred.contains(vote.ticket().node())
                    && !reports.containsKey(vote.ticket().node()));
  }
}
