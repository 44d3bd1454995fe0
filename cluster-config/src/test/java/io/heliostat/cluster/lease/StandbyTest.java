package io.heliostat.cluster.lease;

import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.cluster.heartbeat.Report;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The simulation itself fails if a standby that its owner has gone on without takes over. */
class StandbyTest {
  private static final List<String> ALL = List.of("a", "b", "c");

  private static Simulation protectedBy(List<String> candidates) {
    Simulation world = Simulation.settled(candidates);
    world.nonStop = true;
    world.run(1_000);
    assertThat(world.node("a").standby.node()).isEqualTo("b");
    return world;
  }

  @Test
  void theStandbyTakesTheConnectionsOverFromADeadOwner() {
    Simulation world = protectedBy(ALL);

    world.node("a").kill();
    world.run(5_000);

    assertThat(world.heirs).containsExactly("b");
    assertThat(world.node("b").standby.node()).isEqualTo("c");
  }

  @Test
  void aStandbyThatIsCatchingUpWithTheThirdNodeStillTakesOver() {
    Simulation world = protectedBy(ALL);

    world.node("b").fitness = Report.Fitness.CATCHING_UP;
    world.node("a").kill();
    world.run(5_000);

    assertThat(world.heirs).containsExactly("b");
  }

  @Test
  void aStandbyThatLagsIsReplacedAndItsReplacementIsPreferredToIt() {
    Simulation world = protectedBy(ALL);

    world.node("b").lagging = true;
    world.run(1_000);
    world.node("a").kill();
    world.run(5_000);

    assertThat(world.owners).containsExactly("a", "c");
    assertThat(world.heirs).containsExactly("c");
  }

  @Test
  void aStandbyThatNeverHeardOfItsDismissalLearnsOfItFromAVoter() {
    Simulation world = protectedBy(List.of("a", "b"));

    world.split(List.of("b"));
    world.run(1_000);
    assertThat(world.node("a").standby.node()).isEmpty();
    world.node("a").kill();
    world.cut.clear();
    world.run(8_000);

    assertThat(world.owners).containsExactly("a", "b");
    assertThat(world.heirs).isEmpty();
  }

  @Test
  void aVoterThatHasForgottenTheDismissalVouchesForNothing() {
    Simulation world = protectedBy(List.of("a", "b"));

    world.split(List.of("b"));
    world.run(1_000);
    world.node("a").kill();
    world.node("c").restart();
    world.cut.clear();
    world.run(10_000);

    assertThat(world.owners).containsExactly("a", "b");
    assertThat(world.heirs).isEmpty();
  }

  @Test
  void anOwnerThatIsCutOffNeverGoesOnWithoutItsStandby() {
    Simulation world = protectedBy(ALL);

    world.split(List.of("a"));
    world.run(6_000);

    assertThat(world.node("a").standby.node()).isEqualTo("b");
    assertThat(world.heirs).containsExactly("b");
  }

  @Test
  void aMoveMakesItsTargetTheStandbyFirst() {
    Simulation world = protectedBy(ALL);

    world.node("a").move("c");
    world.run(2_000);

    assertThat(world.heirs).containsExactly("c");
  }

  @Test
  void aMoveWaitsForATargetThatHasJustFailedAsTheStandby() {
    Simulation world = protectedBy(ALL);
    world.node("b").lagging = true;
    world.run(500);
    world.node("b").lagging = false;

    world.node("a").move("b");
    world.run(7_000);

    assertThat(world.heirs).containsExactly("b");
  }

  @Test
  void anOwnerThatStopsHandsOverToItsStandby() {
    Simulation world = protectedBy(ALL);
    world.node("b").lagging = true;
    world.run(1_000);

    world.node("a").election.leave(false);
    world.run(2_000);

    assertThat(world.heirs).containsExactly("c");
  }

  @Test
  void nobodyVouchesForAStandbyThatTheThirdNodeCannotElect() {
    Simulation world = protectedBy(ALL);
    long epoch = world.node("a").view().own().stance(Simulation.RR).epoch();
    for (List<String> direction : List.of(List.of("b", "c"), List.of("c", "b"))) {
      assertThat(world.node("a").view().othersVouchFor(Simulation.RR, epoch)).isTrue();
      world.cut.add(direction);
      world.run(4_000);
      assertThat(world.node("a").view().othersVouchFor(Simulation.RR, epoch)).isFalse();
      world.cut.clear();
      world.run(1_000);
    }
  }

  @Test
  void aCandidateThatCannotHearTheStandbyDoesNotRaceIt() {
    for (int seed = 0; seed < 20; seed++) {
      Simulation world = Simulation.settled(List.of("a", "b", "c", "d", "e"), ALL);
      world.nonStop = true;
      world.random.setSeed(seed);
      world.longestDelay = 100;
      world.cut("b", "c");
      world.run(4_000);

      world.node("a").election.leave(false);
      world.run(8_000);

      assertThat(world.heirs).as("seed %d", seed).hasSize(1);
    }
  }

  @Test
  void aStandbyThatIsHeardButCannotBeElectedHoldsUpTheTakeoverForOneTimeout() {
    Simulation world = Simulation.settled(List.of("a", "b", "c", "d", "e"), ALL);
    world.nonStop = true;
    world.cut("b", "c");
    world.cut("b", "d");
    world.run(4_000);
    assertThat(world.node("a").standby.node()).isEqualTo("b");

    world.node("a").kill();
    world.run(2 * Simulation.TIMEOUT + 800);

    assertThat(world.holders()).containsExactly("c");
  }
}
