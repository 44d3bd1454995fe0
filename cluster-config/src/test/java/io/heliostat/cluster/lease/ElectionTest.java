package io.heliostat.cluster.lease;

import static io.heliostat.cluster.lease.Simulation.RR;
import static io.heliostat.cluster.lease.Simulation.settled;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.heliostat.cluster.heartbeat.Report;
import io.heliostat.cluster.placement.Requests;
import io.heliostat.cluster.voters.Layout;
import io.heliostat.testing.TestSettings;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** All times here are simulated. */
class ElectionTest {
  private static final List<String> ABC = List.of("a", "b", "c");
  private static final List<String> AB = List.of("a", "b");

  @ParameterizedTest
  @ValueSource(strings = {"a", "b", "c"})
  void theNextCandidateTakesOverInUnderFourSecondsWhereverTheCoordinatorWas(String coordinator) {
    Simulation world = settled(ABC);
    world.node(coordinator).coordinating = true;
    world.run(500);
    world.node("a").kill();
    world.run(3_800);
    assertThat(world.holders()).containsExactly("b");
    world.node("a").restart();
    world.run(20_000);
    assertThat(world.owners).as("it does not move back").containsExactly("a", "b");
  }

  @Test
  void theCoordinatorsViewDecidesBetweenCandidatesThatCannotHearEachOther() {
    Simulation world = new Simulation(1, List.of("a", "b", "c", "d", "e"), ABC);
    world.node("e").coordinating = true;
    world.run(10_000);
    world.cut("b", "c");
    world.cut("b", "e");
    world.run(5_000);
    world.node("a").kill();
    world.run(4_000);
    assertThat(world.holders()).containsExactly("c");
  }

  @ParameterizedTest
  @ValueSource(strings = {"a", "b", "c"})
  void aPauseOfTwoSecondsMovesNothing(String paused) {
    Simulation world = settled(AB);
    world.node(paused).pausedUntil = world.now + 2_000;
    world.run(10_000);
    assertThat(world.owners).containsExactly("a");
    assertThat(world.holders()).containsExactly("a");
  }

  @Test
  void aNodeThatAReloadPinsAReflectorToWaitsForItsPresentOwner() {
    Simulation world = settled(AB);
    Layout pinned = Simulation.layout(ABC, List.of("b"));
    world.node("b").reconfigure(pinned);
    world.run(40_000);
    assertThat(world.holders()).containsExactly("a");
    world.node("a").reconfigure(pinned);
    world.run(5_000);
    assertThat(world.holders()).containsExactly("b");
  }

  @Test
  void aFrozenOwnersLeaseEndsWithoutItsHelpAndForGood() {
    Simulation world = settled(AB);
    MajorityLease lease = world.node("a").lease;
    world.node("a").pausedUntil = world.now + 5_000;
    world.run(3_100);
    assertThat(lease.isHeld()).isFalse();
    world.run(10_000);
    assertThat(lease.isHeld()).isFalse();
    assertThat(world.holders()).containsExactly("b");
  }

  @Test
  void aRestartedVoterDoesNotForgetItsPromise() {
    Simulation world = settled(AB);
    world.cut("a", "b");
    world.run(10_000);
    assertThat(world.owners).as("a and c are a majority").containsExactly("a");
    world.cut("a", "c");
    world.node("c").restart();
    world.run(10_000);
    assertThat(world.holders()).containsExactly("b");
  }

  @Test
  void aColdStartWaitsBrieflyForTheFirstCandidate() {
    Simulation world = new Simulation(1, ABC, AB);
    world.node("a").kill();
    world.run(4_000);
    world.node("a").restart();
    world.run(10_000);
    assertThat(world.owners).containsExactly("a");
  }

  @Test
  void aCandidateThatHasNotCaughtUpIsPassedOver() {
    Simulation world = settled(ABC);
    world.node("b").fitness = Report.Fitness.CATCHING_UP;
    world.node("a").kill();
    world.run(5_000);
    assertThat(world.holders()).containsExactly("c");
  }

  @Test
  void aMoveWaitsForNoTimeoutAndSkipsThePreferenceOrder() {
    Simulation world = settled(ABC);
    world.node("b").coordinating = true;
    Requests.Pending move = world.node("b").move("c");
    world.run(400);
    assertThat(world.owners).containsExactly("a", "c");
    assertThat(move.failure().apply(world.node("b").view())).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aMoveDoesNotBounceBackFromANodeThatFallsBehindOnTheWay(boolean coordinated) {
    for (int delay = 0; delay <= 400; delay += 25) {
      Simulation world = settled(ABC);
      world.node("c").coordinating = coordinated;
      world.longestDelay = 60;
      Requests.Pending move = world.node("c").move("b");
      world.run(delay);
      world.node("b").fitness = Report.Fitness.CATCHING_UP;
      world.run(1_000);
      assertThat(world.holders()).as("behind from %d ms", delay).hasSize(1);

      world.node("b").fitness = Report.Fitness.CAUGHT_UP;
      world.run(1_000);
      assertThat(world.owners).as("behind from %d ms", delay).containsExactly("a", "b");
      assertThat(move.failure().apply(world.node("c").view())).isEmpty();
    }
  }

  @Test
  void aCandidateThatCannotHearTheSuccessorDoesNotRaceIt() {
    for (int seed = 0; seed < 20; seed++) {
      Simulation world = settled(ABC);
      world.random.setSeed(seed);
      world.longestDelay = 100;
      world.cut("b", "c");
      world.run(4_000);

      world.node("a").drain("a", true);
      world.run(8_000);

      assertThat(world.owners).as("seed %d", seed).containsExactly("a", "b");
    }
  }

  @Test
  void aSuccessorThatHasJustMetTheOwnerAgainDoesNotServeBeforeItHasCaughtUp() {
    Simulation world = settled(AB);
    world.cut("a", "b");
    world.run(10_000);
    world.drained.add("a");
    world.node("b").catchesUpWith = "a";
    // So b tells a that it is fit and hears it, before b counts a as in touch.
    world.cut.remove(List.of("a", "b"));
    world.run(1_000);
    world.cut.clear();

    world.run(10_000);
    assertThat(world.owners).containsExactly("a");

    world.node("b").catchesUpWith = "";
    world.run(1_000);
    assertThat(world.holders()).containsExactly("b");
  }

  @Test
  void aSuccessorThatRestartsOnTheWayDoesNotServeBeforeItHasCaughtUp() {
    Simulation world = settled(AB);
    world.node("c").move("b");
    while (world.node("a").view().own().stance(RR).successor().isEmpty()) {
      world.run(25);
    }
    world.node("b").fitness = Report.Fitness.CATCHING_UP;
    world.node("b").restart();

    world.run(4_000);

    assertThat(world.owners).containsExactly("a", "a");
  }

  @Test
  void mistakenRequestsSayWhatIsWrong() {
    Simulation world = settled(AB);
    Requests requests = world.node("c").requests();
    assertThatThrownBy(() -> requests.move("rr9", "b"))
        .hasMessage("there is no reflector rr9; the file has [rr1]");
    assertThatThrownBy(() -> requests.move(RR, "c")).hasMessageContaining("not a candidate");
    assertThatThrownBy(() -> requests.drain("x", true))
        .hasMessage("there is no node x; the file has [a, b, c]");
    world.node("b").fitness = Report.Fitness.CATCHING_UP;
    world.run(500);
    assertThatThrownBy(() -> world.node("c").move("b")).hasMessage("node b is still catching up");
    assertThatThrownBy(() -> world.node("c").drain("a", true))
        .hasMessageContaining("no other candidate for rr1");
    assertThat(world.node("c").view().drained()).isEmpty();
  }

  @Test
  void nodesAreAddedAndRetiredOneAtATimeWithoutMovingAnything() {
    Simulation world = settled(AB);
    Layout four = Simulation.layout(List.of("a", "b", "c", "d"), List.of("a", "b", "d"));
    Layout withoutC = Simulation.layout(List.of("a", "b", "d"), List.of("a", "b", "d"));
    assertThatThrownBy(() -> world.node("a").reconfigure(withoutC))
        .hasMessageContaining("one node at a time");
    world.add("d", four);
    world.node("a").reconfigure(four);
    world.run(1_000);
    assertThatThrownBy(() -> world.node("a").reconfigure(withoutC))
        .hasMessageContaining("finish the previous change");
    for (String name : List.of("b", "c")) {
      world.node(name).reconfigure(four);
      world.run(4_000);
    }
    world.node("c").kill();
    for (String name : List.of("a", "b", "d")) {
      world.node(name).reconfigure(withoutC);
      world.run(4_000);
    }
    assertThat(world.owners).containsExactly("a");
    world.node("a").kill();
    world.run(4_000);
    assertThat(world.holders()).containsExactly("b");
  }

  @Test
  void aNodeOfAnotherConfederationIsRefused() {
    Simulation world = settled(AB);
    world
        .node("c")
        .reconfigure(TestSettings.with(Simulation.layout(ABC, AB), "confederation", 64496L));
    world.run(2_000);
    assertThat(world.node("b").election.neighbours().refusals().toString())
        .contains("confederation.identifier is 64496 there and unset here");
  }

  @Test
  void aReflectorThatBecomesFloatingIsNotTakenWhileItsOldNodeStillPinsIt() {
    Simulation world = settled(List.of("a"));
    Layout floating = Simulation.layout(ABC, AB);
    world.node("b").reconfigure(floating);
    world.node("c").reconfigure(floating);
    world.run(15_000);
    assertThat(world.owners).containsExactly("a");
    assertThat(world.node("b").election.neighbours().refusals())
        .containsExactly(
            Map.entry("a", "reflector rr1: placement is pinned to a there and floating here"));
    world.node("a").reconfigure(floating);
    world.run(5_000);
    assertThat(world.holders()).hasSize(1);
    assertThat(world.owners).hasSize(2);
  }

  @Test
  void aPinnedReflectorWaitsForCatchUpButNotForEver() {
    Simulation world = new Simulation(1, AB, List.of("a"));
    world.node("a").fitness = Report.Fitness.CATCHING_UP;
    world.run(20_000);
    assertThat(world.owners).isEmpty();
    world.run(12_000);
    assertThat(world.holders()).containsExactly("a");
    world.node("b").kill();
    world.node("a").restart();
    world.run(3_200);
    assertThat(world.holders()).as("alone, it has nobody to wait for").containsExactly("a");
  }

  @Test
  void aPinnedReflectorThatFailedIsTriedAgain() {
    Simulation world = new Simulation(1, AB, List.of("a"));
    world.node("a").portBusy = true;
    world.run(1_000);
    assertThat(world.node("b").view().reports().get("a").stance(RR).failure())
        .isEqualTo("port busy");
    world.node("a").portBusy = false;
    world.run(4_000);
    assertThat(world.holders()).containsExactly("a");
    assertThat(world.node("a").view().own().stance(RR).failure()).isEmpty();
  }
}
