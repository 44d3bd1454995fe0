package io.heliostat.replication;

import static io.heliostat.event.RibEvent.NEVER;
import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.event.TenureId;
import io.heliostat.event.TenureState;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FollowerTest {
  @ParameterizedTest
  @CsvSource({"WRITING, 1000, false", "WRITING, 60000, true", "NONE, 1000, true"})
  void onlyALiveTenureThatHasJustBegunIsFollowedWithoutACopy(
      Holding.Contact contact, long age, boolean copy) {
    TenureId tenure = new TenureId("rr1", 1, "a");
    Follower follower = new Follower();
    follower.inTouchWith(Set.of("a"));
    follower.heard(
        "a", List.of(new Holding(new TenureState(tenure, 7, 0, NEVER, NEVER, true), contact)));

    Follower.Plan plan = follower.plan(List.of(), Set.of(), Map.of(), age);

    assertThat(plan.wants()).containsExactly(Map.entry(tenure, new Follower.Want("a", copy)));
    assertThat(plan.caughtUp()).isFalse();
  }
}
