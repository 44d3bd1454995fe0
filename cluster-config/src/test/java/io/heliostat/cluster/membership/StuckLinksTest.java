package io.heliostat.cluster.membership;

import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.cluster.heartbeat.ClusterView;
import io.heliostat.cluster.heartbeat.Report;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class StuckLinksTest {
  private static final ClusterView ALONE = view(Map.of("a", report()));
  private static final ClusterView UNHEARD = view(Map.of("a", report("b")));
  private static final ClusterView IN_TOUCH = view(Map.of("a", report("b"), "b", report("a")));

  private boolean portOpen = true;
  private final StuckLinks links = new StuckLinks(node -> portOpen);

  private static Report report(String... hears) {
    return IslandsTest.report(IslandsTest.ABC, 1, Set.of(), hears);
  }

  private static ClusterView view(Map<String, Report> reports) {
    return new ClusterView("a", reports, Set.of(), false);
  }

  /** The seconds of a period at which it asks for a restart. */
  private List<Long> restarts(ClusterView view, long from, long until) {
    return LongStream.range(from, until)
        .filter(second -> links.step(view, 1000 * second).isPresent())
        .boxed()
        .toList();
  }

  @Test
  void restartsThatDoNotHelpComeEverMoreRarelyUntilTheNodesAreInTouch() {
    assertThat(restarts(UNHEARD, 0, 120)).containsExactly(15L, 46L, 107L);
    assertThat(restarts(IN_TOUCH, 120, 200)).isEmpty();
    assertThat(restarts(UNHEARD, 200, 220)).containsExactly(215L);
  }

  @Test
  void nothingIsRestartedForANodeThatIsDownOrBehindAFirewall() {
    assertThat(restarts(ALONE, 0, 100)).isEmpty();
    portOpen = false;
    assertThat(restarts(UNHEARD, 100, 200)).isEmpty();
  }
}
