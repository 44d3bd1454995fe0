package io.heliostat.node;

import static io.heliostat.testing.Attributes.PLAIN;
import static io.heliostat.testing.TestSettings.with;
import static io.heliostat.testing.Waiting.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.heliostat.net.Addresses;
import io.heliostat.session.Clearing;
import io.heliostat.settings.Admission;
import io.heliostat.testing.Hex;
import io.heliostat.testing.SocketPeer;
import io.heliostat.transport.Ports;
import io.heliostat.view.Route;
import io.heliostat.view.RouteQuery;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What an operator can do to the paths that graceful restart keeps, here for an hour. */
class AbsentPeerTest extends LoopbackNodeTest {
  private static final InetAddress PEER = Addresses.parse("127.1.0.1");
  private static final String RESTART = Hex.gracefulRestart(4, 3600, Hex.IPV4 + "80");

  private SocketPeer receiver;

  private SocketPeer announce(SocketPeer sender) {
    receiver = client(2);
    sender.announce(NET, PLAIN);
    receiver.awaitRoute(NET);
    return sender;
  }

  private void assertKeptWhileAway() {
    until("the session to end", () -> status(1).lastError() != null);
    client(3).announce("10.3.0.0/16", PLAIN);
    receiver.awaitRoute("10.3.0.0/16");
    assertThat(receiver.holdings.route(NET)).isNotNull();
    assertThat(status(1).stale()).isOne();
  }

  @ParameterizedTest
  @ValueSource(strings = {"clear", "disable", "remove"})
  void theyGoWithThePeer(String command) {
    start("");
    announce(keep(SocketPeer.client(1, port, RESTART))).close();
    assertKeptWhileAway();

    switch (command) {
      case "clear" -> node.peerControl().attend(PEER, "", Clearing.HARD);
      case "disable" -> node.peerControl().order(PEER, "", true, "", "test");
      default -> node.reload(configuration("peer-groups.clients.ranges = [\"127.1.0.2/31\"]"));
    }
    until("the withdrawal", () -> receiver.holdings.route(NET) == null);
  }

  @Test
  void aPeerFromARangeIsForgottenOnlyOnceTheyHaveGone() {
    Admission brief = with(Admission.DEFAULT, "rest", Duration.ofMillis(100));
    node = Node.start(with(configuration(""), "admission", brief), null);
    announce(keep(SocketPeer.client(1, port, RESTART))).close();
    assertKeptWhileAway();
    client(4).close();
    until("the later peer to be forgotten", () -> node.peers().size() == 3);
    assertThat(status(1).stale()).isOne();

    node.peerControl().attend(PEER, "", Clearing.HARD);
    until("the first to be forgotten", () -> node.peers().size() == 2);
  }

  @Test
  void anAddressThatSentNoOpenIsForgottenLongBeforeAPeer() {
    start("");
    client(1).close();
    try (SocketPeer scanner = SocketPeer.connect("127.1.0.9", "127.0.0.1", port)) {
      until("our OPEN", () -> !scanner.bodies(1).isEmpty());
      until("its entry", () -> node.peers().size() == 2);
    }
    until("the address to be forgotten", () -> node.peers().size() == 1);
    assertThat(node.peers().get(0).address()).isEqualTo(PEER);
  }

  @Test
  void aReturningPeerFromARangeIsStillDialledAfterAReload() throws IOException {
    int theirs = Ports.free();
    String dialled = "peer-groups.clients { passive = false, port = " + theirs + " }\n";
    start(dialled);
    announce(keep(SocketPeer.client(1, port, RESTART)));
    node.close();
    start(dialled);

    node.reload(configuration(dialled + "peer-groups.clients.description = edge"));
    until(
        "the new settings",
        () -> node.peers().stream().anyMatch(peer -> peer.description().equals("edge")));

    try (ServerSocket router = new ServerSocket(theirs, 1, PEER)) {
      router.setSoTimeout(60_000);
      keep(new SocketPeer(router.accept())).establish("1.1.1.1", 0, RESTART);
      until("the session", () -> status(1).state().equals("Established"));
    }
  }

  @Test
  void anExternalPeersGoWithItsImportPolicy() {
    String external =
        "peers = [{ address = \"127.1.0.1\", group = clients, remote-as = 64500, %s }]";
    start(external.formatted("import = all"));
    SocketPeer sender = keep(SocketPeer.connect("127.1.0.1", "127.0.0.1", port));
    sender.send(Hex.open(64500, 0, "1.1.1.1", RESTART + Hex.fourOctetAs(64500)) + Hex.keepalive());
    announce(sender).close();
    assertKeptWhileAway();

    node.reload(configuration(external.formatted("")));
    until("the withdrawal", () -> receiver.holdings.route(NET) == null);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "peer-groups.clients.ranges = [\"127.1.0.2/31\"]",
        "peers = [{ address = \"127.1.0.1\", remote-as = 64500 }]"
      })
  void theyGoIfThePeerOrItsPolicyIsRemovedAcrossARestart(String changed) {
    start("");
    announce(keep(SocketPeer.client(1, port, RESTART)));
    node.close();
    start(changed);

    SocketPeer later = client(2);
    client(3).announce("10.3.0.0/16", PLAIN);
    later.awaitRoute("10.3.0.0/16");
    until("the withdrawal", () -> later.holdings.route(NET) == null);
  }

  @Test
  void anImpliedMembershipNeedsNoImportPolicyToOutliveARestart() {
    String file =
        """
        peer-groups.clients.families = [vpnv4, rtc]
        peers = [{ address = "127.1.0.1", remote-as = 64500, families = [vpnv4], export = all, implied-membership = true }]
        """;
    start(file);
    String offer = Hex.families(Hex.VPNV4) + Hex.gracefulRestart(4, 3600, Hex.VPNV4 + "80");
    keep(SocketPeer.connect("127.1.0.1", "127.0.0.1", port))
        .send(Hex.open(64500, 0, "1.1.1.1", offer + Hex.fourOctetAs(64500)) + Hex.keepalive());
    until("the membership", () -> routeCount() == 1);
    node.close();
    start(file);

    until("its actor", () -> node.peers().size() == 1);
    assertThat(routeCount()).isOne();
  }

  private long routeCount() {
    try (Stream<Route> routes = node.routes(RouteQuery.ALL)) {
      return routes.count();
    }
  }

  @Test
  void aGracefulClearKeepsThemAndIsRefusedIfItWouldNot() {
    start("");
    SocketPeer sender = announce(keep(SocketPeer.client(1, port, RESTART)));

    node.peerControl().attend(PEER, "", Clearing.GRACEFUL);
    assertThat(sender.awaitEnd()).containsExactly("0604");
    assertKeptWhileAway();
    keep(SocketPeer.client(4, port, Hex.gracefulRestart(4, 120))).awaitRoute(NET);
    for (String peer : List.of("127.1.0.2", "127.1.0.4")) {
      assertThatThrownBy(
              () -> node.peerControl().attend(Addresses.parse(peer), "", Clearing.GRACEFUL))
          .hasMessageContaining("routes would be lost");
    }
  }
}
