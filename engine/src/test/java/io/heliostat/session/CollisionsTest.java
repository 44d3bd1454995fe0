package io.heliostat.session;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Iterables;
import io.heliostat.testing.Hex;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** RFC 4271 section 6.8 and RFC 4724 section 4.2. */
class CollisionsTest extends DrivenMachine {
  @ParameterizedTest
  @CsvSource({"1.1.1.1, 1, 2", "1.1.1.1, 2, 2", "200.0.0.1, 1, 1", "200.0.0.1, 2, 1"})
  void aCollisionKeepsTheConnectionThatTheHigherIdentifierOpened(
      String peer, int first, int loser) {
    machine.connected(1, false, now);
    machine.connected(2, true, now);
    receive(first, Hex.open(65000, 90, peer, ""));
    receive(3 - first, Hex.open(65000, 90, peer, ""));
    machine.tick(now);
    receive(3 - loser, Hex.keepalive());
    assertThat(actions())
        .as("no KEEPALIVE on the loser, where it would make the peer Established")
        .containsExactly(
            "open 1",
            "open 2",
            "close " + loser + " 6/7",
            "keepalive " + (3 - loser),
            "up " + (3 - loser));
  }

  @Test
  void aConnectionThatHasOurKeepaliveIsNotGivenUpForALaterOne() {
    machine.connected(1, true, now);
    receive(1, Hex.open(65000, 90, "1.1.1.1", ""));
    machine.connected(2, false, now);
    receive(1, Hex.keepalive());
    assertThat(actions()).containsExactly("open 1", "keepalive 1", "close 2 6/7", "up 1");
  }

  @ParameterizedTest
  @CsvSource({"1.1.1.1, false, 1", "200.0.0.1, false, 2", "1.1.1.1, true, 1"})
  void aLaterConnectionWaitsBrieflyForThatOneAndThenCollides(
      String peer, boolean inbound, int loser) {
    machine.connected(1, true, now);
    receive(1, Hex.open(65000, 90, peer, ""));
    machine.connected(2, inbound, now);
    receive(2, Hex.open(65000, 90, peer, ""));

    assertThat(runUntil(4999)).containsExactly("open 1 at 0", "keepalive 1 at 0");
    assertThat(runUntil(5000)).startsWith("open 2 at 5000", "close " + loser + " 6/7 at 5000");
  }

  @Test
  void aLaterConnectionGoesOnAtOnceIfThePeerGivesUpThatOne() {
    machine.connected(1, false, now);
    receive(1, Hex.open(65000, 90, "200.0.0.1", ""));
    machine.connected(2, true, now);
    receive(2, Hex.open(65000, 90, "200.0.0.1", ""));
    receive(2, Hex.open(65000, 90, "200.0.0.1", "")); // As OpenBGPD may.
    runUntil(1400);
    receive(1, Hex.message(3, "0607"));

    assertThat(runUntil(1400))
        .containsExactly("close 1 at 1400", "open 2 at 1400", "keepalive 2 at 1400");
  }

  @Test
  void aSilentConnectionWinsNoCollision() {
    machine.connected(1, false, now);
    now += 5001;
    machine.connected(2, true, now);
    receive(2, Hex.open(65000, 90, "1.1.1.1", ""));
    assertThat(actions()).containsExactly("open 1", "open 2", "close 1 6/7", "keepalive 2");
  }

  /**
   * Our OPEN would make a peer in OpenConfirm send a Cease on the session, and us drop its routes.
   */
  @ParameterizedTest
  @CsvSource({"0, 5000", "300, 300"})
  void aConnectionJustAfterTheSessionsStartWaitsUntilThePeerIsHeardAgain(long heard, long at) {
    establish(90, RESTART);
    now = 100;
    machine.connected(2, true, now);
    assertThat(runUntil(300)).isEmpty();
    machine.observe(1, new Traffic(heard, Long.MIN_VALUE, StateMachine.NEVER, Long.MIN_VALUE));
    assertThat(runUntil(6000)).containsExactly("open 2 at " + at);
  }

  @Test
  void anEstablishedSessionRefusesANewConnection() {
    establish(90, "");
    now += 5000;
    machine.connected(2, true, now);
    receive(2, Hex.open(65000, 90, "1.1.1.1", ""));
    assertThat(actions()).containsExactly("open 2", "close 2 6/7");
  }

  @Test
  void withGracefulRestartANewConnectionReplacesItWithoutANotification() {
    establish(90, RESTART);
    now += 5000;
    machine.connected(2, true, now);
    receive(2, Hex.open(65000, 90, "1.1.1.1", RESTART));
    receive(2, Hex.keepalive());
    assertThat(actions())
        .containsExactly("open 2", "keepalive 2", "close 1", "down gracefully", "up 2");
  }

  /** Our attempt to dial is under way when the peer's connection, number 1, brings its OPEN. */
  private void cross(String peer, int holdSeconds) {
    machine.dialUntil(StateMachine.NEVER);
    machine.tick(now);
    machine.connected(1, true, now);
    receive(1, Hex.open(65000, holdSeconds, peer, RESTART));
    receive(1, Hex.keepalive());
    assertThat(runUntil(100)).containsExactly("dial at 0", "open 1 at 0", "cancel at 0");
    assertThat(machine.state(now)).isEqualTo(State.OPEN_CONFIRM);
  }

  @Test
  void thePeersConnectionIsConfirmedOnlyOnceOurDialHasFailed() {
    cross("1.1.1.1", 3);
    machine.dialFailed("refused", now);
    assertThat(runUntil(100)).containsExactly("keepalive 1 at 100", "up 1 at 100");
  }

  @Test
  void aCancelledDialIsNoFailureToReportButTheNextIs() {
    cross("1.1.1.1", 3);
    machine.lost(1, "reset", now);
    machine.dialFailed("closed", now);
    assertThat(machine.actions()).endsWith(new Action.Failed("reset", true));
    assertThat(runUntil(2000)).singleElement().asString().startsWith("dial");
    machine.dialFailed("refused", now);
    assertThat(actions()).containsExactly("failed");
  }

  @ParameterizedTest
  @CsvSource({"1.1.1.1, 1", "200.0.0.1, 2"})
  void aDialThatHadConnectedCollidesOnceThePeerHasAnsweredIt(String peer, int loser) {
    cross(peer, 3);
    machine.connected(2, false, now);
    assertThat(runUntil(1999)).containsExactly("open 2 at 100");
    receive(2, Hex.open(65000, 3, peer, RESTART));
    receive(2, Hex.keepalive());
    machine.tick(now);
    assertThat(actions())
        .containsExactly(
            "close " + loser + " 6/7", "keepalive " + (3 - loser), "up " + (3 - loser));
  }

  @ParameterizedTest
  @CsvSource({"200.0.0.1, 2", "1.1.1.1, 2", "200.0.0.1, 1"})
  void aRivalThatIsOursOrWouldWinMustFirstBringItsOpenOrEnd(String peer, int opened) {
    int rival = 3 - opened;
    machine.connected(1, false, now);
    machine.connected(2, true, now);
    receive(opened, Hex.open(65000, 90, peer, RESTART));
    assertThat(runUntil(1000)).containsExactly("open 1 at 0", "open 2 at 0");
    machine.lost(rival, "closed", now);
    machine.tick(now);
    receive(opened, Hex.keepalive());
    assertThat(actions()).containsExactly("close " + rival, "keepalive " + opened, "up " + opened);
  }

  @ParameterizedTest
  @CsvSource({
    "1.1.1.1, 100, close 2 6/7 at 350",
    "200.0.0.1, 100, close 2 6/7 at 1600",
    "200.0.0.1, 5000, open 2 at 10000"
  })
  void thePeersConnectionThatCrossedOursIsRefusedButNotOneThatCameMuchLater(
      String peer, long at, String step) {
    machine.connected(1, false, now);
    receive(1, Hex.open(65000, 90, peer, ""));
    runUntil(at);
    machine.connected(2, true, now);
    assertThat(runUntil(10_000)).containsExactly(step);
  }

  @ParameterizedTest
  @CsvSource({"1.1.1.1, 3, 2000", "200.0.0.1, 3, 2000", "1.1.1.1, 0, 4000", "200.0.0.1, 90, 4000"})
  void aPeerThatNeverAnswersOursIsConfirmedWithinTheHoldTime(String peer, int hold, long at) {
    cross(peer, hold);
    machine.connected(2, false, now);
    assertThat(runUntil(at))
        .containsExactly(
            "open 2 at 100", "close 2 6/7 at " + at, "keepalive 1 at " + at, "up 1 at " + at);
  }

  @ParameterizedTest
  @CsvSource({"true, false, false", "true, true, true", "false, false, true"})
  void frrConfirmsOurConnectionBeforeWeDo(boolean frr, boolean inbound, boolean atOnce) {
    String make = frr ? Hex.capability(73, "016100") + Hex.capability(128, "") : "";
    machine.connected(1, inbound, now);
    receive(1, Hex.open(65000, 90, "1.1.1.1", make));
    List<String> first = actions();
    receive(1, Hex.keepalive());
    assertThat(first.contains("keepalive 1")).isEqualTo(atOnce);
    assertThat(Iterables.concat(first, actions())).containsExactly("open 1", "keepalive 1", "up 1");
  }

  @Test
  void aDialThatConnectsAfterAllThatIsClosedWithoutAnOpen() {
    cross("1.1.1.1", 3);
    assertThat(runUntil(2000)).containsExactly("keepalive 1 at 2000", "up 1 at 2000");
    machine.connected(2, false, now);
    assertThat(actions()).containsExactly("close 2");
  }
}
