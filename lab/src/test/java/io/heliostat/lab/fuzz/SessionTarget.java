package io.heliostat.lab.fuzz;

import static io.heliostat.testing.Attributes.PLAIN;
import static io.heliostat.testing.TestSettings.CLIENT;
import static io.heliostat.testing.TestSettings.with;

import io.heliostat.family.Family;
import io.heliostat.lab.speaker.Messages;
import io.heliostat.settings.RouteChecks;
import io.heliostat.testing.Attributes;
import io.heliostat.testing.Hex;
import io.heliostat.testing.Rig;
import io.heliostat.testing.RigPeer;
import io.heliostat.wire.Message;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/**
 * What two peers send over several sessions, so that one message meets the state that others left.
 * A third must be sent only what is well formed, and hold nothing once they are gone.
 *
 * <p>An input is a series of steps: a byte for the peer and the kind of step, a length, and for a
 * message that much of type and body.
 */
final class SessionTarget implements Target {
  private static final int RESTART = 2;
  private static final int RESET = 4;
  private static final int WAIT = 6;
  private static final String FAMILIES = Hex.families(Hex.IPV4, Hex.VPNV4, Hex.RTC);
  private static final String OFFER =
      FAMILIES
          + Hex.ENHANCED_REFRESH
          + Hex.gracefulRestart(4, 120, Hex.IPV4 + "80", Hex.VPNV4 + "80", Hex.RTC + "80")
          + Hex.longLived(Hex.VPNV4, 600);

  @Override
  public List<byte[]> seeds() {
    Attributes vpn = PLAIN.targets(1).with(3, "0000000000000000c0000201");
    String route = PLAIN.announce(Hex.IPV4, "100a01" + "100a02");
    String vpnRoute = vpn.announce(Hex.VPNV4, Hex.vpn(16, 1, "10.1.0.0/16"));
    return Stream.of(
            step(0, route)
                + "0200"
                + step(0, Hex.withdrawal(Hex.IPV4, "100a01"))
                + step(0, Hex.endOfRib(Hex.IPV4)),
            step(0, route)
                + step(0, Hex.endOfRib(Hex.IPV4))
                + step(0, Hex.refresh(Hex.IPV4, 1))
                + step(1, PLAIN.med(1).announce(Hex.IPV4, "00000001100a01"))
                + step(0, Hex.refresh(Hex.IPV4, 2))
                + step(1, Hex.refresh(Hex.IPV4, 0)),
            step(1, PLAIN.announce(Hex.RTC, Hex.membership(1)))
                + step(1, Hex.endOfRib(Hex.RTC))
                + step(0, vpnRoute)
                + "0200"
                + "0600"
                + step(1, Hex.withdrawal(Hex.RTC, Hex.membership(1)))
                + "0500"
                + step(0, vpnRoute))
        .map(Hex::bytes)
        .toList();
  }

  private static String step(int peer, String message) {
    String typeAndBody = message.substring(2 * (Messages.HEADER - 1));
    return Hex.u8(peer) + Hex.u8(Hex.size(typeAndBody)) + typeAndBody;
  }

  private static RigPeer connect(Rig rig, int index) {
    return rig.peer(
        index + 1,
        with(
            CLIENT,
            "gracefulRestart",
            with(CLIENT.gracefulRestart(), "longLivedTime", Duration.ofHours(1))),
        OFFER + (index == 0 ? "" : Hex.addPath(Hex.IPV4, 2)));
  }

  @Override
  public boolean read(byte[] input) {
    Rig rig = new Rig(Family.IPV4_UNICAST, Family.VPNV4, Family.RTC);
    RigPeer[] peers = {connect(rig, 0), connect(rig, 1)};
    RigPeer witness =
        rig.peer(
            9,
            with(CLIENT, "checks", with(RouteChecks.INTERNAL, "unaskedLabels", false)),
            Hex.families(Hex.IPV4, Hex.VPNV4));
    boolean clean = true;
    for (int at = 0, end; at + 2 <= input.length; at = end) {
      end = Math.min(input.length, at + 2 + (input[at + 1] & 0xff));
      int index = input[at] & 1;
      int kind = input[at] & 6;
      if (kind == WAIT) {
        rig.advance(Duration.ofSeconds(100));
      } else if (kind == RESTART
          || kind == RESET
          || !send(peers[index], Arrays.copyOfRange(input, at + 2, end))) {
        clean &= kind != 0;
        peers[index].close(kind != RESET);
        peers[index] = connect(rig, index);
      }
      if ((input[at] & 8) == 0) {
        rig.settle();
      }
    }
    Stream.of(peers).forEach(peer -> peer.close(true));
    rig.advance(Duration.ofHours(2));
    if (!witness.holdings.routes().isEmpty() || !witness.holdings.faults().isEmpty()) {
      throw new AssertionError(witness.holdings.routes() + " " + witness.holdings.faults());
    }
    return clean;
  }

  /** False if it ends the session. */
  private static boolean send(RigPeer peer, byte[] typeAndBody) {
    if (typeAndBody.length == 0
        || (typeAndBody[0] != Message.UPDATE && typeAndBody[0] != Message.ROUTE_REFRESH)) {
      return false;
    }
    byte[] message =
        Message.of(typeAndBody[0], Arrays.copyOfRange(typeAndBody, 1, typeAndBody.length));
    if (Message.check(message, 0, Message.MAX_LENGTH) != null) {
      return false;
    }
    peer.send(Hex.of(message));
    return peer.reset == null;
  }
}
