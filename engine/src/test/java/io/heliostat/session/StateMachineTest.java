package io.heliostat.session;

import static io.heliostat.testing.TestSettings.CLIENT;
import static io.heliostat.testing.TestSettings.with;
import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.family.Family;
import io.heliostat.settings.PeerSettings;
import io.heliostat.settings.TimerSettings;
import io.heliostat.testing.Hex;
import io.heliostat.wire.ErrorCode;
import io.heliostat.wire.Message;
import io.heliostat.wire.Notification;
import io.heliostat.wire.Open;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** RFC 4271 section 8. */
class StateMachineTest extends DrivenMachine {
  @Test
  void aDialledSessionPassesThroughEveryState() {
    machine.dialUntil(StateMachine.NEVER);
    assertThat(machine.state(now)).isEqualTo(State.ACTIVE);
    assertThat(runUntil(0)).containsExactly("dial at 0");
    assertThat(machine.state(now)).isEqualTo(State.CONNECT);
    machine.connected(1, false, now);
    assertThat(machine.state(now)).isEqualTo(State.OPEN_SENT);
    receive(1, Hex.open(65000, 90, "1.1.1.1", ""));
    assertThat(machine.state(now)).isEqualTo(State.OPEN_CONFIRM);
    receive(1, Hex.keepalive());
    assertThat(machine.state(now)).isEqualTo(State.ESTABLISHED);
  }

  @Test
  void aPeerThatIsNotToBeDialledIsNot() {
    assertThat(runUntil(1_000_000)).isEmpty();
  }

  @Test
  void diallingBacksOffWithJitterUpToConnectRetry() {
    machine.dialUntil(StateMachine.NEVER);
    List<Long> pauses = new ArrayList<>();
    for (int attempt = 0; attempt < 12; attempt++) {
      machine.tick(now);
      assertThat(actions()).endsWith("dial");
      machine.dialFailed("refused", now);
      pauses.add(machine.tick(now) - now);
      now += pauses.get(attempt);
    }
    IntStream.range(0, 12)
        .forEach(
            i ->
                assertThat(pauses.get(i))
                    .isBetween(Math.min(250L << i, 30_000) * 3 / 4, Math.min(250L << i, 30_000)));
    assertThat(pauses.subList(8, 12)).doesNotHaveDuplicates();
  }

  private void notify(int link, String body) {
    receive(link, Hex.message(3, body));
  }

  /** Answers every attempt to dial with this NOTIFICATION, and counts them up to a hundred. */
  private int attemptsAgainst(String body) {
    machine.dialUntil(StateMachine.NEVER);
    int attempts = 0;
    for (long next = now; next != StateMachine.NEVER && attempts < 100; next = machine.tick(now)) {
      now = next;
      machine.tick(now);
      if (actions().contains("dial")) {
        machine.connected(++attempts, false, now);
        notify(attempts, body);
      }
    }
    actions();
    return attempts;
  }

  @ParameterizedTest
  @CsvSource({"0602, 4", "0603, 4", "0605, 4", "0608, 4", "06090602, 4", "0604, 100", "0202, 100"})
  void aPeerThatRefusesUsIsDialledUpToTheRetryLimit(String cease, int attempts) {
    machine = machine(with(CLIENT, "retryLimit", 3));
    assertThat(attemptsAgainst(cease)).isEqualTo(attempts);
    assertThat(machine.hasGivenUp(now)).isEqualTo(attempts < 100);
    machine.reconfigure(machine.speaker(), now);
    assertThat(machine.hasGivenUp(now)).isFalse();
    assertThat(attemptsAgainst(cease)).isEqualTo(attempts);
  }

  @Test
  void withoutARetryLimitDiallingNeverEnds() {
    machine = machine(with(CLIENT, "retryLimit", TimerSettings.NO_RETRY_LIMIT));
    assertThat(attemptsAgainst("0602")).isEqualTo(100);
  }

  @ParameterizedTest
  @CsvSource({"59000, false", "60000, true"})
  void aPeerThatIsNoLongerDialledMayConnectAndALastingSessionRenewsTheRetries(
      long lasts, boolean dialled) {
    machine = machine(with(CLIENT, "retryLimit", 1));
    attemptsAgainst("0605");
    establish(0, "");
    now += lasts;
    machine.lost(1, "closed", now);
    assertThat(runUntil(now + 60_000).stream().anyMatch(event -> event.startsWith("dial")))
        .isEqualTo(dialled);
  }

  private void meetWithoutACommonFamily(PeerSettings peer) {
    machine = machine(with(peer, "families", Set.of(Family.IPV6_UNICAST)));
    machine.dialUntil(StateMachine.NEVER);
    machine.connected(1, true, now);
    receive(1, Hex.open(65000, 90, "1.1.1.1", ""));
    assertThat(actions()).containsExactly("open 1", "close 1 2/7", "failed");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aPeerWithNoFamilyInCommonIsNotDialledUntilItIsClearedOrRepaired(boolean cleared) {
    meetWithoutACommonFamily(CLIENT);
    assertThat(runUntil(1_000_000)).isEmpty();
    assertThat(machine.hasGivenUp(now)).isTrue();

    if (cleared) {
      machine.reconfigure(machine.speaker(), now);
    } else {
      machine.connected(2, true, now);
      receive(2, Hex.open(65000, 90, "1.1.1.1", Hex.families(Hex.IPV6)));
      machine.lost(2, "closed", now);
    }
    assertThat(runUntil(now + 60_000)).anyMatch(event -> event.startsWith("dial"));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aStrayOpenBesideASoundConnectionDoesNotEndTheDialling(boolean established) {
    machine = machine(with(CLIENT, "families", Set.of(Family.IPV4_UNICAST)));
    machine.dialUntil(StateMachine.NEVER);
    machine.connected(1, true, now);
    receive(1, Hex.open(65000, 90, "1.1.1.1", ""));
    if (established) {
      receive(1, Hex.keepalive());
    }
    machine.connected(2, true, now);
    now += 5000;
    machine.tick(now);
    receive(2, Hex.open(65000, 90, "1.1.1.1", Hex.families(Hex.IPV6)));
    assertThat(actions()).contains("close 2 2/7");

    machine.lost(1, "closed", now);
    assertThat(runUntil(now + 60_000)).anyMatch(event -> event.startsWith("dial"));
  }

  @Test
  void withoutARetryLimitItIsDialledAllTheSame() {
    meetWithoutACommonFamily(with(CLIENT, "retryLimit", TimerSettings.NO_RETRY_LIMIT));
    assertThat(runUntil(60_000)).anyMatch(event -> event.startsWith("dial"));
  }

  @ParameterizedTest
  @CsvSource({"0202, close 1 5/1", "0607, close 1 5/1", "02010004, close 1"})
  void aNotificationInOpenSentIsOutOfTurnUnlessItIsAboutTheVersion(String body, String close) {
    machine.connected(1, true, now);
    notify(1, body);
    assertThat(actions()).containsExactly("open 1", close, "failed");
    machine.connected(2, true, now);
    receive(2, Hex.open(65000, 90, "1.1.1.1", ""));
    notify(2, body);
    assertThat(actions()).containsExactly("open 2", "keepalive 2", "close 2", "failed");
  }

  @Test
  void anUpdatePutsOffTheNextKeepalive() {
    establish(30, "");
    for (long sent = 7000; sent <= 70_000; sent += 7000) {
      assertThat(runUntil(sent)).isEmpty();
      machine.observe(1, new Traffic(sent, sent, StateMachine.NEVER, Long.MIN_VALUE));
    }
    assertThat(runUntil(77_499)).isEmpty();
    assertThat(runUntil(80_000)).singleElement().asString().startsWith("keepalive 1");
  }

  @Test
  void keepalivesComeEveryThirdOfTheSmallerHoldTimeUntilItExpires() {
    establish(30, "");
    List<String> events = runUntil(60_000);
    assertThat(events).endsWith("close 1 4/0 at 30000", "down at 30000");
    List<Long> times =
        events.stream()
            .filter(event -> event.startsWith("keepalive"))
            .map(event -> Long.parseLong(event.substring(15)))
            .toList();
    assertThat(times).hasSize(3);
    IntStream.range(0, 3)
        .forEach(
            i ->
                assertThat(times.get(i) - (i == 0 ? 0 : times.get(i - 1)))
                    .isBetween(7500L, 10_000L));
  }

  @Test
  void anythingHeardRestartsTheHoldTimer() {
    establish(30, "");
    machine.observe(1, new Traffic(20_000, Long.MIN_VALUE, StateMachine.NEVER, Long.MIN_VALUE));
    assertThat(runUntil(60_000)).endsWith("down at 50000");
  }

  @Test
  void aHoldTimeOfZeroStopsAllTimers() {
    establish(0, "");
    assertThat(machine.tick(now)).isEqualTo(StateMachine.NEVER);
  }

  @Test
  void aPeerThatSendsNoOpenIsDropped() {
    machine.connected(1, true, now);
    assertThat(runUntil(300_000)).contains("close 1 4/0 at 60000");
  }

  @Test
  void aPeerThatReadsNothingIsDroppedByTheSendHoldTimer() {
    establish(90, "");
    machine.observe(1, new Traffic(10_000_000, Long.MIN_VALUE, 1000, Long.MIN_VALUE));
    assertThat(runUntil(480_999)).noneMatch(event -> event.startsWith("close"));
    assertThat(runUntil(520_000)).anyMatch(event -> event.startsWith("close 1 8/0"));
  }

  @ParameterizedTest
  @CsvSource({
    "03fde8005a0101010100, 2/1",
    "04fde9005a0101010100, 2/2",
    "040000005a0101010108020641040000fde8, 2/2",
    "04fde8005a01010101080206410400011170, 2/2",
    "04fde8005a0000000000, 2/3",
    "04fde8005a0505050500, 2/3",
    "04fde8005a01010101020100, 2/4",
    "04fde800020101010100, 2/6",
    "04fde8005a01010101080206010400630001, 2/7",
    "04fde8005a0101010105, 2/0",
    "04fde8005a010101010402024104, 2/0",
    "04fde8005a01010101060204410200ff, 2/0",
    "04fde8005a010101010402024000, 2/0",
    "04fde8005a01010101050203080102, 2/0",
  })
  void aWrongOpenIsAnsweredWithItsError(String body, String error) {
    machine.connected(1, true, now);
    receive(1, Hex.message(1, body));
    assertThat(actions()).containsExactly("open 1", "close 1 " + error, "failed");
  }

  @Test
  void aRepeatedOpenIsIgnoredButADifferentOneIsNot() {
    machine.connected(2, true, now);
    receive(2, Hex.open(65000, 90, "1.1.1.1", RESTART));
    receive(2, Hex.open(65000, 30, "1.1.1.1", RESTART));
    assertThat(actions()).contains("close 2 5/2");

    machine.connected(3, true, now);
    receive(3, Hex.open(65000, 90, "1.1.1.1", RESTART));
    receive(3, Hex.open(65000, 90, "1.1.1.1", RESTART));
    receive(3, Hex.keepalive());
    assertThat(actions()).containsExactly("open 3", "keepalive 3", "up 3");
  }

  @Test
  void aConnectionThatIsClosedBeforeTheOpenExplainsNothing() {
    machine.connected(2, false, now);
    machine.lost(2, "closed", now);
    assertThat(machine.actions()).contains(new Action.Failed("closed", true));
  }

  @Test
  void aMessageOutOfTurnNamesTheState() {
    machine.connected(2, true, now);
    receive(2, Hex.keepalive());
    machine.connected(3, true, now);
    receive(3, Hex.open(65000, 90, "1.1.1.1", ""));
    receive(3, Hex.endOfRib(Hex.IPV4));
    assertThat(actions()).contains("close 2 5/1", "close 3 5/2");
    establish(90, "");
    receive(1, Hex.open(65000, 90, "1.1.1.1", ""));
    assertThat(actions()).containsExactly("close 1 5/3", "down");
  }

  @Test
  void nothingButTheNextStepProlongsAConnectionThatIsNotEstablished() {
    machine.connected(1, true, now);
    machine.observe(1, new Traffic(50_000, Long.MIN_VALUE, StateMachine.NEVER, Long.MIN_VALUE));
    assertThat(runUntil(60_000)).contains("close 1 4/0 at 60000");

    machine.connected(2, true, now);
    receive(2, Hex.open(65000, 30, "1.1.1.1", ""));
    runUntil(80_000);
    receive(2, Hex.open(65000, 30, "1.1.1.1", ""));
    machine.observe(2, new Traffic(now, Long.MIN_VALUE, StateMachine.NEVER, Long.MIN_VALUE));
    assertThat(runUntil(90_000)).contains("close 2 4/0 at 90000");
  }

  @Test
  void aLostConnectionIsGracefulOnlyIfBothSidesOfferedIt() {
    for (String capabilities : List.of("", RESTART)) {
      establish(90, capabilities);
      machine.lost(1, "reset", now);
      assertThat(actions())
          .containsExactly("close 1", capabilities.isEmpty() ? "down" : "down gracefully");
    }
  }

  @Test
  void aNotificationIsGracefulOnlyWithTheNBitAndNeverAsAHardReset() {
    establish(90, RESTART);
    receive(1, Hex.message(3, "0604"));
    assertThat(actions()).containsExactly("close 1", "down");
    establish(90, RESTART_WITH_N);
    receive(1, Hex.message(3, "0604"));
    assertThat(actions()).containsExactly("close 1", "down gracefully");
    establish(90, RESTART_WITH_N);
    receive(1, Hex.message(3, "06090604"));
    assertThat(actions()).containsExactly("close 1", "down");
    establish(3, RESTART_WITH_N);
    assertThat(runUntil(3000)).endsWith("close 1 4/0 at 3000", "down gracefully at 3000");
  }

  @Test
  void neitherALostConnectionNorACollisionIsADeliberateEnd() {
    List<Runnable> endings =
        List.of(
            () -> machine.lost(1, "reset", now),
            () -> receive(1, Hex.message(3, "0607")),
            () -> receive(1, Hex.message(3, "0602")),
            () -> machine.stop(Notification.of(ErrorCode.MAX_PREFIXES), "", now, now));
    List<Boolean> deliberate = new ArrayList<>();
    for (Runnable ending : endings) {
      establish(90, RESTART);
      ending.run();
      deliberate.add(((Action.Down) machine.actions().get(1)).deliberate());
    }
    assertThat(deliberate).containsExactly(false, false, true, true);
  }

  @Test
  void aCeaseThatMustFlushIsAHardResetAndThePeerIsThenRefusedForAWhile() {
    establish(90, RESTART_WITH_N);
    machine.stop(Notification.of(ErrorCode.MAX_PREFIXES), "", 5000, now);
    assertThat(actions()).containsExactly("close 1 6/9", "down");
    assertThat(machine.state(now)).isEqualTo(State.IDLE);
    machine.connected(2, true, 4999);
    machine.connected(3, true, 5000);
    assertThat(actions()).containsExactly("close 2 6/5", "open 3");
  }

  @Test
  void aPeerThatMayAlreadyBeEstablishedGetsTheHardResetToo() {
    machine.connected(1, true, now);
    receive(1, Hex.open(65000, 90, "1.1.1.1", RESTART_WITH_N));
    machine.stop(Notification.of(ErrorCode.ADMINISTRATIVE_SHUTDOWN), "", 5000, now);
    assertThat(actions()).containsExactly("open 1", "keepalive 1", "close 1 6/9", "failed");
  }

  @Test
  void stoppingCancelsADialAndItsFailureIsNoNews() {
    machine.dialUntil(StateMachine.NEVER);
    machine.tick(now);
    machine.stop(Notification.of(ErrorCode.ADMINISTRATIVE_SHUTDOWN), "", 5000, now);
    machine.dialFailed("closed", now);
    assertThat(actions()).containsExactly("dial", "cancel");
  }

  @Test
  void aWrongOpenIsReportedThoughTheOldSessionStillStands() {
    establish(90, RESTART);
    now = 10_000;
    machine.connected(2, true, now);
    receive(2, Hex.open(64999, 90, "1.1.1.1", RESTART));
    assertThat(actions()).containsExactly("open 2", "close 2 2/2", "failed");
    assertThat(machine.isEstablished(1)).isTrue();
  }

  @Test
  void onlyTheFirstSessionAfterOurRestartHasTheRestartBit() {
    machine.restartingUntil(10_000);
    machine.connected(1, true, now);
    assertThat(Hex.of(((Action.Send) machine.actions().get(0)).message()))
        .contains("c078" + Hex.IPV4 + "80");
    receive(1, Hex.open(65000, 90, "1.1.1.1", ""));
    receive(1, Hex.keepalive());
    machine.lost(1, "reset", now);
    assertThat(actions()).contains("up 1");
    machine.connected(2, true, now);
    assertThat(Hex.of(((Action.Send) machine.actions().get(0)).message()))
        .contains("4078" + Hex.IPV4 + "80");
  }

  @Test
  void newSettingsResetTheSessionOnlyIfItAgreedOnWhatChanged() {
    establish(90, "");
    machine.reconfigure(
        speaker(with(with(CLIENT, "exportPolicy", "none"), "connectRetry", Duration.ofSeconds(5))),
        now);
    assertThat(actions()).isEmpty();
    machine.reconfigure(speaker(with(CLIENT, "families", Set.of(Family.IPV4_UNICAST))), now);
    assertThat(actions()).containsExactly("close 1 6/6", "down");
  }

  @ParameterizedTest
  @CsvSource({"0, 39000", "500, 39500", "5000, 14000"})
  void afterATakeoverTheFirstNewMessageMayBeLateByTheRoutersBackOff(long heardAt, long expiry) {
    byte[] open = Hex.bytes(Hex.open(65000, 9, "1.1.1.1", ""));
    Open theirs = ((Open.Accepted) Open.read(open, Message.HEADER, open.length)).open();
    machine.resumed(1, new Agreement(machine.speaker(), machine.speaker().open(false), theirs), 0);
    runUntil(heardAt);
    machine.observe(1, Traffic.noneSince(heardAt));

    runUntil(expiry - 1);
    assertThat(machine.state(now)).isEqualTo(State.ESTABLISHED);
    runUntil(expiry);
    assertThat(machine.state(now)).isNotEqualTo(State.ESTABLISHED);
  }

  @ParameterizedTest
  @CsvSource({"9, 32000", "90, 92500"})
  void aShortHoldTimeIsLongerAfterAcknowledgementsHaveWaitedForAStandby(int hold, long expiry) {
    establish(hold, "");
    runUntil(2500);
    machine.observe(1, new Traffic(2500, Long.MIN_VALUE, StateMachine.NEVER, 2000));

    runUntil(expiry - 1);
    assertThat(machine.state(now)).isEqualTo(State.ESTABLISHED);
    runUntil(expiry);
    assertThat(machine.state(now)).isNotEqualTo(State.ESTABLISHED);
  }
}
