package io.heliostat.cluster.heartbeat;

import com.google.common.collect.Maps;
import io.heliostat.cluster.voters.Charter;
import io.heliostat.cluster.voters.Layout;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The cluster as one node sees it at one moment. Immutable.
 *
 * @param reports of this node and those in touch with it
 * @param forming whether nodes that were started together with this one may still be on their way
 */
public record ClusterView(
    String self, Map<String, Report> reports, Set<String> drained, boolean forming) {

  public Report own() {
    return Objects.requireNonNull(reports.get(self));
  }

  public Layout layout() {
    return own().layout();
  }

  public Charter charter() {
    return own().position().charter();
  }

  public boolean quorum() {
    return charter().isMajority(reports.keySet());
  }

  /** The stance of a node, which has none if it is out of touch. */
  public Report.Stance stance(String node, String reflector) {
    Report report = reports.get(node);
    return report == null ? Report.Stance.NONE : report.stance(reflector);
  }

  public Stream<Report.Stance> stances(String reflector) {
    return reports.values().stream().map(report -> report.stance(reflector));
  }

  public Optional<Cover> cover(String node, String reflector) {
    return Optional.ofNullable(reports.get(node))
        .map(report -> report.protection().covers().get(reflector));
  }

  /** The latest appointment of a standby that any node in touch knows of. */
  public Optional<Appointment> appointment(String reflector) {
    return reports.values().stream()
        .flatMap(report -> Stream.ofNullable(report.protection().appointments().get(reflector)))
        .max(Appointment.ORDER);
  }

  /** The node that is appointed, and has begun to stand by. */
  public Optional<String> standby(String reflector) {
    return appointment(reflector)
        .filter(
            latest ->
                cover(latest.node(), reflector)
                    .filter(its -> its.is(Cover.Part.STANDING_BY, latest))
                    .isPresent())
        .map(Appointment::node);
  }

  /** Whether the other nodes could elect this one's standby without it, and would vouch for it. */
  public boolean othersVouchFor(String reflector, long epoch) {
    return charter()
        .isMajority(
            Maps.filterEntries(
                    reports,
                    other -> {
                      Appointment known =
                          other.getValue().protection().appointments().get(reflector);
                      return !other.getKey().equals(self)
                          && other.getValue().voting()
                          && known != null
                          && known.epoch() == epoch
                          && areInTouch(other.getKey(), known.node());
                    })
                .keySet());
  }

  private boolean areInTouch(String one, String other) {
    return one.equals(other) || (hears(one, other) && hears(other, one));
  }

  private boolean hears(String listener, String speaker) {
    Report report = reports.get(listener);
    return report != null && report.hears().contains(speaker);
  }

  /** The node that serves the reflector. */
  public Optional<String> owner(String reflector) {
    return reports.keySet().stream()
        .filter(node -> stance(node, reflector).stage() == Stage.SERVING)
        .max(Comparator.comparingLong(node -> stance(node, reflector).epoch()));
  }

  /**
   * Whether this node's vote is all that keeps a lease alive until a restarted node votes again.
   */
  public boolean needsOurVoteBriefly() {
    Map<String, Report> others = Maps.filterKeys(reports, node -> !node.equals(self));
    return !own().votes().isEmpty()
        && charter().isMajority(others.keySet())
        && !charter().isMajority(Maps.filterValues(others, Report::voting).keySet());
  }

  /** The floating reflectors, in order of name. */
  public List<String> floating() {
    return Maps.filterValues(layout().reflectors(), Layout.Reflector::floating).keySet().stream()
        .sorted()
        .toList();
  }

  /** Those of them that a node owns. */
  public List<String> floatingOn(String node) {
    return floating().stream().filter(name -> stance(node, name).stage().owns()).toList();
  }
}
