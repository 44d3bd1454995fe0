package io.heliostat.node;

import io.heliostat.config.Configuration;
import io.heliostat.config.ConfigurationFile;
import io.heliostat.testing.SocketPeer;
import io.heliostat.transport.Ports;
import io.heliostat.view.PeerStatus;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** For tests of a whole single node, over real sockets and a real store. */
abstract class LoopbackNodeTest {
  static final String NET = "10.1.0.0/16";

  final int port = Ports.free();
  @TempDir Path folder;
  Node node;
  private final List<SocketPeer> peers = new ArrayList<>();

  @BeforeEach
  void needsAddresses() {
    SocketPeer.needsLoopbackRange();
  }

  @AfterEach
  void stop() {
    peers.forEach(SocketPeer::close);
    if (node != null) {
      node.close();
    }
  }

  Configuration configuration(String more) {
    return ConfigurationFile.parse(
        """
        heliostat {
          as = 65000, cluster-id = "10.0.0.1", data-dir = "%s"
          reflectors.rr1 { router-id = "10.0.0.9", listen = ["127.0.0.1:%s"] }
          peer-groups.clients { ranges = ["127.1.0.0/24"], passive = true }
          %s
        }
        """
            .formatted(folder, port, more));
  }

  void start(String more) {
    node = Node.start(configuration(more), null);
  }

  SocketPeer keep(SocketPeer peer) {
    peers.add(peer);
    return peer;
  }

  SocketPeer client(int number) {
    return keep(SocketPeer.client(number, port, ""));
  }

  PeerStatus status(int number) {
    return node.peers().stream()
        .filter(peer -> peer.address().getAddress()[3] == number)
        .findAny()
        .orElseThrow();
  }
}
