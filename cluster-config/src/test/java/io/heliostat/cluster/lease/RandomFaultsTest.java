package io.heliostat.cluster.lease;

import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.cluster.heartbeat.Reach;
import io.heliostat.cluster.heartbeat.Report;
import io.heliostat.cluster.voters.Layout;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Seeded schedules of 60 faults each. {@code -Dheliostat.seeds} sets how many for each case. */
class RandomFaultsTest {
  private static final int SEEDS = Integer.getInteger("heliostat.seeds", 20);
  private static final List<String> NAMES = List.of("a", "b", "c", "d", "e");
  private static final List<String> CANDIDATES = List.of("a", "b", "c");

  @ParameterizedTest
  @CsvSource({"3, false", "4, false", "5, false", "3, true", "5, true"})
  void neverTwoOwnersAndOneOnceAMajorityStands(int size, boolean filesChange) {
    int handovers = 0;
    int versions = 0;
    int heirs = 0;
    for (int seed = 0; seed < SEEDS; seed++) {
      try {
        Simulation world = play(seed, NAMES.subList(0, size), filesChange);
        handovers += world.owners.size();
        versions += world.versions();
        heirs += world.heirs.size();
      } catch (AssertionError e) {
        throw new AssertionError("seed " + seed, e);
      }
    }
    assertThat(handovers).as("the faults did move the reflector").isGreaterThan(2 * SEEDS);
    assertThat(heirs).as("standbys took connections over").isGreaterThan(SEEDS / 10);
    assertThat(versions > 3 * SEEDS).as("the voters agreed on changes").isEqualTo(filesChange);
  }

  private static Simulation play(int seed, List<String> names, boolean filesChange) {
    Simulation world = new Simulation(seed, names, CANDIDATES);
    world.nonStop = seed % 3 != 0;
    world.run(6_000);
    for (int fault = 0; fault < 60; fault++) {
      if (filesChange && world.random.nextInt(3) == 0) {
        edit(world, names, seed % 2 == 0);
      } else {
        injure(world, names, filesChange);
      }
      world.run(world.random.nextInt(3_000));
    }
    world.cut.clear();
    world.loss = 0;
    world.repetition = 0;
    world.longestDelay = 5;
    Layout original = Simulation.layout(names, CANDIDATES);
    for (Simulation.Node node : world.nodes.values()) {
      node.portBusy = false;
      node.fitness = Report.Fitness.CAUGHT_UP;
      node.moves = Map.of();
      if (node.election == null || !node.layout.equals(original)) {
        node.restartWith(original);
      }
    }
    if (filesChange) {
      world.run(45_000);
      assertThat(world.nodes.values())
          .allSatisfy(node -> assertThat(node.view().charter().voters()).hasSameElementsAs(names));
    }
    List<String> minority = new ArrayList<>(names);
    Collections.shuffle(minority, world.random);
    minority.subList(0, (names.size() - 1) / 2).forEach(name -> world.node(name).kill());
    world.run(25_000);
    assertThat(world.holders()).hasSize(1);
    int handovers = world.owners.size();
    world.run(10_000);
    assertThat(world.owners).as("it stays put").hasSize(handovers);
    return world;
  }

  /**
   * Gives some nodes a file that has only them and a few more, where the reflector may be renamed.
   * Half of the time they are cut off from the rest first.
   *
   * @param pinning whether it may be pinned to c. Then every file keeps c, because retiring a node
   *     that still serves a pinned reflector is an operator's word that it is off.
   */
  private static void edit(Simulation world, List<String> names, boolean pinning) {
    Random random = world.random;
    List<String> shuffled = new ArrayList<>(names);
    Collections.shuffle(shuffled, random);
    int count = 1 + random.nextInt(names.size());
    List<String> side = shuffled.subList(0, count);
    List<String> listed =
        new ArrayList<>(shuffled.subList(0, count + random.nextInt(names.size() - count + 1)));
    if (pinning && !listed.contains("c")) {
      listed.add("c");
    }
    List<String> candidates = listed.stream().sorted().limit(3).toList();
    if (pinning && (candidates.size() == 1 || random.nextInt(4) == 0)) {
      candidates = List.of("c");
    } else if (candidates.size() == 1) {
      return;
    }
    // Nothing can keep two sides from each adding a reflector, so a pinned one keeps its name.
    String name = candidates.size() > 1 && random.nextInt(4) == 0 ? "rr2" : Simulation.RR;
    Layout file = Simulation.layout(listed, name, candidates);
    if (random.nextBoolean()) {
      world.split(side);
    }
    for (String each : side) {
      Simulation.Node node = world.node(each);
      try {
        if (node.election != null && random.nextBoolean()) {
          node.reconfigure(file);
          continue;
        }
      } catch (IllegalArgumentException refused) {
        assertThat(refused).hasMessageContaining("one node at a time");
      }
      node.restartWith(file);
    }
  }

  private static void injure(Simulation world, List<String> names, boolean slowDisks) {
    Random random = world.random;
    String other = names.get(random.nextInt(names.size()));
    List<String> victims =
        random.nextBoolean() && !world.holders().isEmpty() ? world.holders() : names;
    Simulation.Node node = world.node(victims.get(random.nextInt(victims.size())));
    switch (random.nextInt(14)) {
      case 0 -> node.kill();
      case 1 -> node.restart();
      case 2 -> node.pausedUntil = world.now + random.nextInt(6_000);
      case 3 -> world.cut.add(List.of(node.name, other));
      case 4 -> world.cut(node.name, other);
      case 5 -> world.split(List.of(node.name));
      case 6 -> {
        world.loss = random.nextDouble() / 2;
        world.repetition = random.nextDouble() / 5;
        world.longestDelay = 1 + random.nextInt(random.nextBoolean() ? 50 : 1_500);
        world.slowestDisk = slowDisks ? Math.max(world.slowestDisk, random.nextInt(500)) : 5;
      }
      case 7 -> {
        node.coordinating = random.nextBoolean();
        node.portBusy = random.nextInt(4) == 0;
        node.lagging = random.nextInt(3) == 0;
      }
      case 8 -> {
        if (node.election != null) {
          long epoch = node.view().own().stance(Simulation.RR).epoch();
          node.moves = Map.of(Simulation.RR, new Report.Move(epoch, other));
        }
      }
      case 9 -> {
        node.reach = random.nextBoolean() ? Reach.SILENT : Reach.answeredBy("192.0.2.9");
        node.fitness =
            switch (random.nextInt(5)) {
              case 0 -> Report.Fitness.STALLED;
              case 1 -> Report.Fitness.CATCHING_UP;
              default -> Report.Fitness.CAUGHT_UP;
            };
        node.timeOffset += random.nextInt(200_000) - 100_000;
      }
      default -> {
        world.cut.clear();
        world.nodes.values().stream()
            .filter(each -> each.election == null)
            .forEach(Simulation.Node::restart);
      }
    }
  }
}
