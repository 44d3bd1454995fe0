package io.heliostat.shard;

import static io.heliostat.testing.Attributes.PLAIN;
import static io.heliostat.testing.TestSettings.CLIENT;
import static io.heliostat.testing.TestSettings.with;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.event.RibEvent;
import io.heliostat.family.Family;
import io.heliostat.testing.Attributes;
import io.heliostat.testing.Hex;
import io.heliostat.testing.Rig;
import io.heliostat.testing.RigPeer;
import io.heliostat.testing.TestSettings;
import io.heliostat.view.RouteQuery;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Heliostat as the one that restarts, and as one of two reflectors of the same router. */
class OwnRestartTest {
  @Test
  void aSnapshotOfManySessionsComesInPartsThatFitAClusterMessage() {
    Rig crowded = new Rig(Family.IPV4_UNICAST);
    for (int i = 0; i < 600; i++) {
      String host = i / 250 + "." + (1 + i % 250);
      crowded
          .peer(
              "rr1",
              "127.2." + host,
              "10.2." + host,
              TestSettings.CLIENT,
              Hex.fourOctetAs(TestSettings.AS))
          .announce("11." + host + ".0/24", Attributes.PLAIN);
    }
    crowded.settle();

    crowded.compact();
    assertThat(crowded.journal(Family.IPV4_UNICAST)).allMatch(event -> event.weight() < 100_000);
    crowded.crash(Duration.ofSeconds(1));

    assertThat(crowded.routes(Family.IPV4_UNICAST, RouteQuery.ALL)).hasSize(600);
  }

  private static final String A = "10.1.0.0/16";
  private static final String B = "10.2.0.0/16";
  private static final String END = "end " + Hex.IPV4;

  /** What most routers offer: they help, and keep nothing of their own. */
  private static final String HELPS = Hex.gracefulRestart(0, 120);

  private final Rig rig = new Rig(Family.IPV4_UNICAST);

  private RigPeer feed(String reflector, String capabilities) {
    RigPeer peer =
        rig.peer(reflector, "127.1.0.1", "1.1.1.1", CLIENT, capabilities + Hex.fourOctetAs(65000));
    peer.announce(A, PLAIN);
    peer.announce(B, PLAIN);
    peer.send(Hex.endOfRib(Hex.IPV4));
    rig.settle();
    return peer;
  }

  private void restart(Duration downtime) {
    rig.crash(downtime);
    rig.serve("rr1");
  }

  @Test
  void anEnhancedRefreshWaitsForOurEndOfRib() {
    feed("rr1", HELPS);
    restart(ofSeconds(1));
    RigPeer early = rig.client(2, HELPS + Hex.ENHANCED_REFRESH);
    early.send(Hex.refresh(Hex.IPV4, 0));
    assertThat(early.news()).containsExactly("+100a01", "+100a02");

    feed("rr1", HELPS);
    assertThat(early.news()).containsExactly(END, "refresh 1", "+100a01", "+100a02", "refresh 2");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void theTableIsAdvertisedAtOnceAndEndOfRibWaitsForTheReturningPeers(boolean fromSnapshot) {
    feed("rr1", HELPS);
    if (fromSnapshot) {
      rig.compact();
    }
    restart(ofSeconds(5));
    RigPeer client = rig.client(2, "");
    assertThat(client.news()).containsExactly("+100a01", "+100a02");

    RigPeer back = rig.client(1, HELPS);
    back.announce(A, PLAIN);
    assertThat(client.news()).isEmpty();
    assertThat(back.news()).as("it need not wait for itself").containsExactly(END);
    back.send(Hex.endOfRib(Hex.IPV4));
    assertThat(client.news()).containsExactly("-100a02", END);
  }

  @Test
  void endOfRibWaitsNoLongerThanTheDeferralAndPathsNoLongerThanTheRestartTime() {
    feed("rr1", HELPS);
    restart(ofSeconds(10));
    RigPeer client = rig.client(2, "");
    rig.advance(ofSeconds(29));
    assertThat(client.news()).doesNotContain(END);
    rig.advance(ofSeconds(1));
    assertThat(client.news()).containsExactly(END);
    rig.advance(ofSeconds(79));
    assertThat(client.news()).isEmpty();
    rig.advance(ofSeconds(1));
    assertThat(client.news()).containsExactly("-100a01", "-100a02");
  }

  @Test
  void aNodeThatHasNotCaughtUpWithTheOthersHoldsEndOfRib() {
    rig.toAll(new Command.Behind(true));
    RigPeer client = rig.client(2, "");
    assertThat(client.news()).isEmpty();
    rig.toAll(new Command.Behind(false));
    assertThat(client.news()).containsExactly(END);
  }

  @Test
  void aPeerWithoutGracefulRestartGetsTheHoldTime() {
    feed("rr1", "");
    restart(ofSeconds(89));
    RigPeer client = rig.client(2, "");
    assertThat(client.route(A)).isNotNull();
    rig.advance(ofSeconds(1));
    assertThat(client.route(A)).isNull();
  }

  @Test
  void aNodeThatWasOffForADayAdvertisesNothing() {
    feed("rr1", HELPS);
    restart(Duration.ofDays(1));
    assertThat(rig.client(2, "").news()).containsExactly(END);
  }

  @Test
  void restartingAgainAndAgainDoesNotKeepPathsAlive() {
    feed("rr1", HELPS);
    for (int i = 0; i < 3; i++) {
      restart(ofSeconds(40));
      rig.settle();
      rig.compact();
    }
    assertThat(rig.client(2, "").news()).containsExactly(END);
    assertThat(rig.shard(Family.IPV4_UNICAST).rib().tenures())
        .as("tenures without sessions are forgotten")
        .hasSize(2);
  }

  @Test
  void pathsFromBeforeAGapInTheJournalAgeFromWhereItBegan() {
    feed("rr1", HELPS);
    rig.setClock(rig.now() + 600_000);
    rig.journal(Family.IPV4_UNICAST).add(new RibEvent.Gap(rig.now()));
    restart(ofSeconds(1));
    assertThat(rig.client(2, "").news()).containsExactly(END);
  }

  @Test
  void aPeerThatIsItselfRestartingIsNotWaitedFor() {
    feed("rr1", Hex.gracefulRestart(0, 120, Hex.IPV4 + "80"));
    restart(ofSeconds(5));
    rig.client(1, Hex.gracefulRestart(8, 120, Hex.IPV4 + "80"));
    assertThat(rig.client(2, "").news()).containsExactly("+100a01", "+100a02", END);
  }

  @Test
  void theRestartBitOfAReturningPeerFlushesOnlyFamiliesThatItLists() {
    feed("rr1", HELPS);
    restart(ofSeconds(5));
    rig.client(1, Hex.gracefulRestart(8, 120));
    assertThat(rig.client(2, "").route(A)).isNotNull();

    restart(ofSeconds(5));
    rig.client(1, Hex.gracefulRestart(8, 120, Hex.IPV4 + "00"));
    assertThat(rig.client(2, "").route(A)).isNull();
  }

  @ParameterizedTest
  @ValueSource(strings = {"withdrawal", "hard reset", "bad family"})
  void aShortSessionThatSaysAnythingEndsThePathsFromBefore(String event) {
    feed("rr1", HELPS);
    restart(ofSeconds(5));
    RigPeer back = rig.client(1, HELPS);
    switch (event) {
      case "withdrawal" -> back.withdraw(A);
      case "hard reset" -> back.hardReset();
      default -> back.send(Hex.update("", Hex.unreach(Hex.IPV4, "4001"), ""));
    }
    back.close(true);
    assertThat(rig.client(2, "").news()).containsExactly(END);
  }

  @Test
  void aSessionThatClosesAtOnceLeavesThePathsToTheirRestartTime() {
    feed("rr1", HELPS);
    restart(ofSeconds(5));
    RigPeer client = rig.client(2, "");
    rig.client(1, HELPS).close(true);
    rig.advance(ofSeconds(114));
    assertThat(client.route(A)).isNotNull();
    rig.advance(ofSeconds(1));
    assertThat(client.route(A)).isNull();
  }

  @Test
  void aPeerThatReturnsWithoutTheFamilyLosesItsPathsAtOnce() {
    feed("rr1", HELPS);
    restart(ofSeconds(5));

    rig.client(1, Hex.families(Hex.IPV6) + HELPS);

    assertThat(rig.client(2, "").route(A)).isNull();
  }

  @Test
  void flappingOnOneReflectorBringsNothingBackFromTheOther() {
    rig.serve("rr2");
    feed("rr1", HELPS);
    RigPeer live = feed("rr2", HELPS);
    rig.release("rr1");
    rig.advance(ofSeconds(1));
    live.withdraw(A);
    live.close(false);

    for (int flap = 0; flap < 20; flap++) {
      rig.peer("rr2", "127.1.0.1", "1.1.1.1", CLIENT, HELPS).close(false);
      rig.advance(ofSeconds(1));
    }

    assertThat(rig.peer("rr2", "127.1.0.2", "2.2.2.2", CLIENT, "").route(A)).isNull();
  }

  @Test
  void aRouterOnTwoReflectorsIsOneSource() {
    rig.serve("rr2");
    RigPeer first = feed("rr1", "");
    RigPeer second = feed("rr2", "");
    RigPeer client = rig.client(2, "");
    RigPeer everything =
        rig.peer(3, with(CLIENT, "addPathSend", Integer.MAX_VALUE), Hex.addPath(Hex.IPV4, 1));
    assertThat(client.news()).containsExactly("+100a01", "+100a02", END);
    assertThat(everything.news()).containsExactly("+100a01", "+100a02", END);
    assertThat(first.holdings.routes()).isEmpty();
    assertThat(second.holdings.routes()).isEmpty();

    second.close(false);
    assertThat(client.news()).isEmpty();
    feed("rr2", "");
    first.close(false);
    assertThat(client.news()).isEmpty();
    assertThat(everything.news()).isEmpty();
  }

  @Test
  void staleCopiesKeepNothingAliveBesideALiveSessionNorAfterIt() {
    rig.serve("rr2");
    feed("rr1", HELPS);
    RigPeer live = feed("rr2", HELPS);
    RigPeer client = rig.peer("rr2", "127.1.0.2", "2.2.2.2", CLIENT, Hex.fourOctetAs(65000));
    assertThat(client.news()).contains("+100a01");
    rig.release("rr1");
    rig.advance(ofSeconds(1));
    assertThat(client.news()).isEmpty();
    live.withdraw(A);
    assertThat(client.news()).containsExactly("-100a01");
    live.close(false);
    assertThat(client.news()).containsExactly("-100a02");
  }
}
