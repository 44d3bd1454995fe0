package io.heliostat.replication;

import static io.heliostat.event.RibEvent.NEVER;
import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.event.RibEvent;
import io.heliostat.event.TenureId;
import io.heliostat.event.TenureState;
import io.heliostat.shard.Command;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class FollowerTest {
  private static final TenureId TENURE = new TenureId("rr1", 1, "a");
  private static final long NOW = 1_700_000_000_000L;
  private static final long HOUR = 3_600_000;

  @ParameterizedTest
  @CsvSource({"WRITING, 1000, false", "WRITING, 60000, true", "NONE, 1000, true"})
  void onlyALiveTenureThatHasJustBegunIsFollowedWithoutACopy(
      Holding.Contact contact, long age, boolean copy) {
    TenureId tenure = new TenureId("rr1", 1, "a");
    Follower follower = new Follower();
    follower.inTouchWith(Set.of("a"));
    follower.heard(
        "a", List.of(new Holding(new TenureState(tenure, 7, 0, NEVER, NEVER, true), contact)), 0);

    Follower.Plan plan = follower.plan(List.of(), Set.of(), Map.of(), age);

    assertThat(plan.wants()).containsExactly(Map.entry(tenure, new Follower.Want("a", copy)));
    assertThat(plan.caughtUp()).isFalse();
  }

  @Test
  void theLastChangeOfATenureThatWasDroppedHereIsMereLag() {
    Follower follower = following("a");
    TenureState running = new TenureState(TENURE, 1, 0, NEVER, NEVER, true);
    follower.heard("a", List.of(new Holding(running, Holding.Contact.WRITING)), 0);
    assertThat(follower.plan(List.of(running), Set.of(), Map.of(), NOW).caughtUp()).isTrue();

    TenureState ended = new TenureState(TENURE, 2, 0, NOW, NEVER, true);
    follower.heard("a", List.of(new Holding(ended, Holding.Contact.NONE)), 0);
    Follower.Plan plan = follower.plan(List.of(), Set.of(), Map.of(), NOW);

    assertThat(plan.wants()).containsValue(new Follower.Want("a", true));
    assertThat(plan.caughtUp()).isTrue();
  }

  @ParameterizedTest
  @CsvSource({"WRITING, 1000, true", "NONE, 1000, true", "WRITING, 60000, false"})
  void aTenureThatBeginsAfterTheMeetingIsMereLagAtFirst(
      Holding.Contact contact, long age, boolean caughtUp) {
    Follower follower = following("a");
    follower.heard("a", List.of(), 0);
    TenureState begun = new TenureState(TENURE, 7, NOW, NEVER, NEVER, true);
    follower.heard("a", List.of(new Holding(begun, contact)), 0);

    Follower.Plan plan = follower.plan(List.of(), Set.of(), Map.of(), NOW + age);

    assertThat(plan.caughtUp()).isEqualTo(caughtUp);
    assertThat(plan.lagEvents()).isEqualTo(7);
  }

  @ParameterizedTest
  @ValueSource(longs = {HOUR, -HOUR})
  void theAgeOfATenureIsMeasuredInOurTime(long skew) {
    Follower follower = following("a");
    TenureState theirs = new TenureState(TENURE, 7, NOW + skew, NEVER, NEVER, true);
    follower.heard("a", List.of(new Holding(theirs, Holding.Contact.WRITING)), skew);

    assertThat(follower.plan(List.of(), Set.of(), Map.of(), NOW + 4999).wants())
        .containsValue(new Follower.Want("a", false));
    assertThat(follower.plan(List.of(), Set.of(), Map.of(), NOW + 5000).wants())
        .containsValue(new Follower.Want("a", true));
  }

  @ParameterizedTest
  @CsvSource({
    "0, 20000, 20000",
    "3600000, 20000, 17000",
    "-3600000, 20000, 17000",
    "3600000, 500, 0",
    "-3600000, 500, 0",
    "0, 60001, 0"
  })
  void aLaterTimeOfLossIsAdoptedWithSlackForSkewAndNeverFromTheFuture(
      long skew, long offeredLater, long adoptedLater) {
    Follower follower = following("b");
    follower.heard(
        "b", List.of(new Holding(lostAt(NOW + offeredLater + skew), Holding.Contact.NONE)), skew);

    Follower.Plan plan = follower.plan(List.of(lostAt(NOW)), Set.of(), Map.of(), NOW + 60_000);

    assertThat(plan.contacts())
        .isEqualTo(
            adoptedLater == 0
                ? List.of()
                : List.of(new Command.Contact(TENURE, NOW + adoptedLater)));
  }

  @Test
  void aCopyFromASkewedNodeThatHasExpiredHereIsNotFetchedAgain() {
    Follower follower = following("b");
    TenureState theirs = lostAt(NOW + HOUR);
    List<TenureState> expired = List.of(new TenureState(TENURE, 7, 0, NEVER, NOW, false));
    follower.heard("b", List.of(new Holding(theirs, Holding.Contact.NONE)), HOUR);
    assertThat(follower.plan(expired, Set.of(), Map.of(), NOW).wants()).hasSize(1);

    RibEvent copy = new RibEvent.Restoring(0, theirs, List.of()).translated(HOUR);
    follower.copied(((RibEvent.Restoring) copy).tenure());

    assertThat(follower.plan(expired, Set.of(), Map.of(), NOW).wants()).isEmpty();
  }

  private static Follower following(String node) {
    Follower follower = new Follower();
    follower.inTouchWith(Set.of(node));
    return follower;
  }

  private static TenureState lostAt(long time) {
    return new TenureState(TENURE, 7, 0, NEVER, time, true);
  }
}
