package io.heliostat.cluster.quorum;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RandomFaultsTest {
  private static final int SEEDS = Integer.getInteger("heliostat.seeds", 25);
  private static final List<String> NAMES = List.of("a", "b", "c", "d", "e");

  @ParameterizedTest
  @ValueSource(ints = {3, 4, 5})
  void neverTwoOwnersAndOneOnceAMajorityStands(int size) {
    int handovers = 0;
    for (int seed = 0; seed < SEEDS; seed++) {
      try {
        handovers += play(seed, NAMES.subList(0, size));
      } catch (AssertionError e) {
        throw new AssertionError("seed " + seed, e);
      }
    }
    assertThat(handovers).as("the faults did move the reflector").isGreaterThan(3 * SEEDS);
  }

  private static int play(int seed, List<String> names) {
    Simulation world = new Simulation(seed, names, names.subList(0, 3));
    world.run(6_000);
    for (int fault = 0; fault < 60; fault++) {
      injure(world, names);
      world.run(world.random.nextInt(3_000));
    }
    world.cut.clear();
    world.loss = 0;
    world.repetition = 0;
    world.longestDelay = 5;
    for (Simulation.Node node : world.nodes.values()) {
      node.portBusy = false;
      if (node.ownership == null) {
        node.restart();
      }
    }
    List<String> minority = new ArrayList<>(names);
    Collections.shuffle(minority, world.random);
    minority.subList(0, (names.size() - 1) / 2).forEach(name -> world.node(name).kill());
    world.run(25_000);
    assertThat(world.holders()).hasSize(1);
    int handovers = world.owners.size();
    world.run(10_000);
    assertThat(world.owners).as("it stays put").hasSize(handovers);
    return handovers;
  }

  private static void injure(Simulation world, List<String> names) {
    Random random = world.random;
    String other = names.get(random.nextInt(names.size()));
    List<String> victims =
        random.nextBoolean() && !world.holders().isEmpty() ? world.holders() : names;
    Simulation.Node node = world.node(victims.get(random.nextInt(victims.size())));
    switch (random.nextInt(12)) {
      case 0 -> node.kill();
      case 1 -> node.restart();
      case 2 -> node.pausedUntil = world.now + random.nextInt(6_000);
      case 3 -> world.cut.add(List.of(node.name, other));
      case 4 -> world.cut(node.name, other);
      case 5 -> names.forEach(name -> world.cut(node.name, name));
      case 6 -> {
        world.loss = random.nextDouble() / 2;
        world.repetition = random.nextDouble() / 5;
        world.longestDelay = 1 + random.nextInt(random.nextBoolean() ? 50 : 1_500);
      }
      case 7 -> {
        node.coordinating = random.nextBoolean();
        node.portBusy = random.nextInt(4) == 0;
      }
      case 8 -> {
        if (node.ownership != null && node.ownership.reports().containsKey(other)) {
          node.ownership
              .moves()
              .put(
                  Simulation.RR,
                  new Report.Move(node.ownership.report().stance(Simulation.RR).epoch(), other));
        }
      }
      default -> {
        world.cut.clear();
        world.nodes.values().stream()
            .filter(each -> each.ownership == null)
            .forEach(Simulation.Node::restart);
      }
    }
  }
}
