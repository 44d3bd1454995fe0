package io.heliostat.lab;

import static io.heliostat.lab.Eventually.eventually;
import static io.heliostat.lab.Fault.Trait.COSTS_VOTE;
import static io.heliostat.lab.Fault.Trait.EDITS_FILES;
import static io.heliostat.lab.Fault.Trait.EXTERNAL;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.LocalTime;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * Three nodes on two networks under steady churn, and a seeded schedule of faults, alone and in
 * pairs, amid commits and rollbacks. {@code lab/chaos} runs a long one.
 */
class ChaosTest {
  private static final List<Fault> KINDS = kinds(System.getProperty("chaos.kinds", ""));
  private static final int FAULTS = Integer.getInteger("chaos.faults", KINDS.size());
  private static final long SEED = Long.getLong("chaos.seed", 1);
  private static final int LONGEST_MILLIS = 5000;

  @RegisterExtension final Lab lab = new Lab();

  private final Random random = new Random(SEED);
  private final List<Fault> deck = new ArrayList<>();
  private Cluster cluster;
  private SteadyChurn churn;
  private Saboteur saboteur;
  private Committer committer;
  private int struck;

  private static List<Fault> kinds(String names) {
    return names.isEmpty()
        ? List.of(Fault.values())
        : Stream.of(names.split(",", -1)).map(Fault::valueOf).toList();
  }

  @Test
  void noStableRouteIsLostAndEverythingAgreesAfterwards() throws InterruptedException {
    cluster = Cluster.onTwoNetworks(lab, "a", "b", "c");
    saboteur = new Saboteur(cluster, lab.faults(), random);
    churn = new SteadyChurn(lab);
    cluster.start(cluster.floatingReflector() + SteadyChurn.SETTINGS);
    churn.start();
    committer = new Committer(cluster, new Random(SEED));
    for (int round = 0; struck < FAULTS; round++) {
      List<Fault> faults = deal(round % 3 != 0 && struck + 2 <= FAULTS);
      boolean editsFiles = faults.stream().anyMatch(fault -> fault.has(EDITS_FILES));
      if (!editsFiles) { // A commit in the middle of those would undo them.
        committer.meddle();
      }
      strike(faults);
      cluster.assertNeverTwoOwners();
      saboteur.repair();
      awaitReady();
      committer.assertAllRunOneVersion(editsFiles);
      churn.awaitFlow();
      cluster.assertNeverTwoOwners();
    }
    System.out.println(committer);
    saboteur.putClocksAheadOfLogs();
    churn.assertEverythingAgrees(cluster);
    cluster.nodes.forEach(Saboteur::assertUndamaged);
  }

  /** One fault or two, from a deck that has each kind once. */
  private List<Fault> deal(boolean pair) {
    if (deck.isEmpty()) {
      deck.addAll(KINDS);
      Collections.shuffle(deck, random);
    }
    Fault first = deck.remove(0);
    Optional<Fault> second =
        deck.stream().filter(next -> pair && next.mayFollow(first)).findFirst();
    second.ifPresent(deck::remove);
    return Stream.concat(Stream.of(first), second.stream()).toList();
  }

  /** Half of the faults last until routes flow again, and the others may end amid the failover. */
  private void strike(List<Fault> faults) throws InterruptedException {
    Node owner = cluster.owner();
    int choice = random.nextInt(5);
    Node victim = choice < 2 ? cluster.without(owner).get(choice) : owner;
    Fault first = faults.get(0);
    Fault last = faults.get(faults.size() - 1);
    List<Node> eligible = last.has(EXTERNAL) ? cluster.nodes : cluster.without(victim);
    Node lastVictim = faults.size() == 1 ? victim : eligible.get(random.nextInt(eligible.size()));
    boolean majorityLost = lastVictim != victim && first.has(COSTS_VOTE) && last.has(COSTS_VOTE);
    boolean untilFlow = random.nextBoolean() && !majorityLost;
    int millis = random.nextInt(LONGEST_MILLIS);
    if (untilFlow) {
      // Routes flow on the majority's side before the other has had time to act on its file.
      millis = first.has(EDITS_FILES) || last.has(EDITS_FILES) ? LONGEST_MILLIS : 0;
    }

    if (faults.size() > 1) {
      hit(first, victim, owner, "with the next");
    }
    hit(last, lastVictim, owner, untilFlow ? "until routes flow" : millis + " ms");
    if (first.has(EDITS_FILES) || last.has(EDITS_FILES)) {
      // A rollback would rightly bring an edited file back, even after the repair.
      committer.commitForGood();
    } else {
      committer.meddle();
    }
    Thread.sleep(millis);
    if (untilFlow) {
      churn.awaitFlow();
    }
  }

  private void hit(Fault fault, Node victim, Node owner, String duration) {
    Saboteur.Blow blow = saboteur.aim(fault, victim);
    struck++;
    System.out.printf(
        "%s fault %d: %s %s%s (owner %s), %s%n",
        LocalTime.now(ZoneOffset.UTC).truncatedTo(ChronoUnit.MILLIS),
        struck,
        fault,
        victim,
        blow.details(),
        owner,
        duration);
    blow.action().run();
  }

  /** A node that still takes itself for cut off would add a fault to the next round. */
  private void awaitReady() {
    for (Node node : cluster.nodes) {
      eventually(() -> assertThat(node.readiness()).as("%s", node).isEqualTo("200 ready"));
    }
  }
}
