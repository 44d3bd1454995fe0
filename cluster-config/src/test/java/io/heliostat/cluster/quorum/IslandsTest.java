package io.heliostat.cluster.quorum;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;

class IslandsTest {
  private static final List<String> ABC = List.of("a", "b", "c");

  private static Report report(long uid, Set<Long> members, String... hears) {
    return new Report(
        Simulation.layout(ABC, ABC),
        Set.of(hears),
        true,
        true,
        false,
        new Seat(uid, members, false),
        Map.of(),
        Map.of(),
        Map.of(),
        Map.of(),
        Map.of(),
        Map.of());
  }

  @Test
  void theFirstNodeOfAnyMajorityFoundsTheCluster() {
    Map<String, Report> reports =
        Map.of("b", report(2, Set.of(), "c"), "c", report(3, Set.of(), "b"));
    assertThat(new Islands().step("b", reports, 0)).contains(new Islands.Join("b"));
    assertThat(new Islands().step("c", reports, 0)).isEmpty();
    assertThat(new Islands().step("a", Map.of("a", report(1, Set.of())), 0)).isEmpty();
  }

  @Test
  void aFounderWaitsOneTimeoutForANodeThatOnlyItsNeighbourHears() {
    Map<String, Report> reports =
        Map.of("b", report(2, Set.of(), "c"), "c", report(3, Set.of(), "a", "b"));
    Islands islands = new Islands();
    assertThat(islands.step("b", reports, 0)).isEmpty();
    assertThat(islands.step("b", reports, 2_999)).isEmpty();
    assertThat(islands.step("b", reports, 3_000)).contains(new Islands.Join("b"));
  }

  @Test
  void aNodeThatLosesTouchWithTheClusterItIsJoiningWaitsBeforeItFoundsAnother() {
    Islands islands = new Islands();
    Map<String, Report> withA =
        Map.of("a", report(1, Set.of(1L), "b"), "b", report(2, Set.of(), "a"));
    assertThat(islands.step("b", withA, 0)).contains(new Islands.Join("a"));
    Map<String, Report> withC =
        Map.of("b", report(2, Set.of(), "c"), "c", report(3, Set.of(), "b"));
    assertThat(islands.step("b", withC, 3_000)).isEmpty();
    assertThat(islands.step("b", withC, 6_000)).contains(new Islands.Join("b"));
  }

  @Test
  void aNodeWithABrokenLinkStaysOutside() {
    Report member = report(3, Set.of(2L, 3L), "a", "b");
    assertThat(new Islands().step("a", Map.of("a", report(1, Set.of(), "c"), "c", member), 0))
        .isEmpty();
  }

  @Test
  void onlyTheSmallerIslandRestarts() {
    Map<String, Report> reports =
        Map.of(
            "a",
            report(1, Set.of(1L)),
            "b",
            report(2, Set.of(2L, 3L)),
            "c",
            report(3, Set.of(2L, 3L)));
    for (String node : ABC) {
      Islands islands = new Islands();
      assertThat(islands.step(node, reports, 0)).isEmpty();
      assertThat(islands.step(node, reports, 10_000).isPresent()).isEqualTo(node.equals("a"));
    }
  }
}
