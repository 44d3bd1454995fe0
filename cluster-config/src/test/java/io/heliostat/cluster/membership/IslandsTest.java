package io.heliostat.cluster.membership;

import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.cluster.heartbeat.ClusterView;
import io.heliostat.cluster.heartbeat.Protection;
import io.heliostat.cluster.heartbeat.Report;
import io.heliostat.cluster.heartbeat.Seat;
import io.heliostat.cluster.voters.Charter;
import io.heliostat.cluster.voters.Layout;
import io.heliostat.cluster.voters.Position;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;

class IslandsTest {
  static final Layout ABC = layout("a", "b", "c");

  private Layout layout = ABC;

  private static Layout layout(String... nodes) {
    return new Layout(65000, 0, "10.0.0.1", Set.of(nodes), Map.of(), 3_000);
  }

  private Report report(long uid, Set<Long> members, String... hears) {
    return report(layout, uid, members, hears);
  }

  static Report report(Layout layout, long uid, Set<Long> members, String... hears) {
    return new Report(
        layout,
        Position.at(Charter.draft(layout)),
        Set.of(hears),
        Report.Fitness.CAUGHT_UP,
        true,
        false,
        new Seat(uid, members, true),
        Map.of(),
        Map.of(),
        Map.of(),
        Set.of(),
        Report.Directions.NONE,
        Protection.NONE);
  }

  private static ClusterView view(String self, Map<String, Report> reports) {
    return new ClusterView(self, reports, Set.of(), false);
  }

  @Test
  void theFirstNodeOfAnyMajorityFoundsTheClusterAndALoneNodeNeedsNone() {
    Map<String, Report> reports =
        Map.of("b", report(2, Set.of(), "c"), "c", report(3, Set.of(), "b"));
    assertThat(new Islands().step(view("b", reports), 0)).contains(new Islands.Join("b"));
    assertThat(new Islands().step(view("c", reports), 0)).isEmpty();
    assertThat(new Islands().step(view("a", Map.of("a", report(1, Set.of()))), 0)).isEmpty();
  }

  @Test
  void aMinorityFoundsItsOwnAfterOneTimeout() {
    layout = layout("a", "b", "c", "d", "e");
    ClusterView view =
        view("d", Map.of("d", report(4, Set.of(), "e"), "e", report(5, Set.of(), "d")));
    Islands islands = new Islands();
    assertThat(islands.step(view, 0)).isEmpty();
    assertThat(islands.step(view, 3_000)).contains(new Islands.Join("d"));
  }

  @Test
  void aFounderWaitsOneTimeoutForANodeThatOnlyItsNeighbourHears() {
    ClusterView view =
        view("b", Map.of("b", report(2, Set.of(), "c"), "c", report(3, Set.of(), "a", "b")));
    Islands islands = new Islands();
    assertThat(islands.step(view, 0)).isEmpty();
    assertThat(islands.step(view, 2_999)).isEmpty();
    assertThat(islands.step(view, 3_000)).contains(new Islands.Join("b"));
  }

  @Test
  void aNodeThatLosesTouchWithTheClusterItIsJoiningWaitsBeforeItFoundsAnother() {
    Islands islands = new Islands();
    ClusterView withA =
        view("b", Map.of("a", report(1, Set.of(1L), "b"), "b", report(2, Set.of(), "a")));
    assertThat(islands.step(withA, 0)).contains(new Islands.Join("a"));
    ClusterView withC =
        view("b", Map.of("b", report(2, Set.of(), "c"), "c", report(3, Set.of(), "b")));
    assertThat(islands.step(withC, 3_000)).isEmpty();
    assertThat(islands.step(withC, 6_000)).contains(new Islands.Join("b"));
  }

  @Test
  void aNodeWithABrokenLinkStaysOutside() {
    Report member = report(3, Set.of(2L, 3L), "a", "b");
    ClusterView view = view("a", Map.of("a", report(1, Set.of(), "c"), "c", member));
    assertThat(new Islands().step(view, 0)).isEmpty();
  }

  @Test
  void onlyTheSmallerIslandRestarts() {
    Map<String, Report> reports =
        Map.of(
            "a", report(1, Set.of(1L)),
            "b", report(2, Set.of(2L, 3L)),
            "c", report(3, Set.of(2L, 3L)));
    for (String node : ABC.nodes()) {
      Islands islands = new Islands();
      assertThat(islands.step(view(node, reports), 0)).isEmpty();
      assertThat(islands.step(view(node, reports), 10_000).isPresent()).isEqualTo(node.equals("a"));
    }
  }
}
