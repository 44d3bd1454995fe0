package io.heliostat.lab;

import static io.heliostat.lab.Eventually.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.lab.speaker.AfiSafi;
import io.heliostat.lab.speaker.Messages;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class OverloadTest {
  @RegisterExtension final Lab lab = new Lab();

  @Test
  void nearItsMemoryLimitTheNodeShedsThePeerThatGrowsAndServesTheOthersOn() {
    Node heliostat = new Node(lab).withJavaOptions("-Xmx128m").configure("").start();
    Router bird = new Bird(lab, "bird").peerWith(heliostat.address()).start().announceOwn();
    Router other = new Bird(lab, "other").peerWith(heliostat.address()).start();
    other.awaitRoute(bird.prefix());

    ScriptedClient flood = new ScriptedClient(lab, "flood");
    flood.dial(heliostat.address(), Lab.AS, Messages.multiprotocol(AfiSafi.IPV4));
    // 200 MB of distinct attributes. NO_ADVERTISE spares the daemons.
    String bulk = "5a".repeat(3900);
    for (int route = 0; route < 50_000; route++) {
      String attributes =
          Messages.PLAIN_ATTRIBUTES
              + "c00804ffffff02"
              + Messages.attribute(0xc0, 200, Messages.u32(route) + bulk);
      flood.send(
          Messages.announce(AfiSafi.IPV4, "c0000201", attributes, "180b" + Messages.u16(route)));
    }

    String culprit = "peer " + flood.host.address();
    eventually(
        () -> assertThat(heliostat.log()).contains(culprit + ": down: sent out of resources"));
    assertThat(heliostat.api("alarms").toString())
        .contains("memory is short", culprit + " has grown most");
    bird.announce("203.0.113.0/24");
    other.awaitRoute("203.0.113.0/24");
    assertThat(heliostat.log()).containsOnlyOnce(": down: ");
  }
}
