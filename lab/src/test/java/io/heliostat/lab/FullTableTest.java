package io.heliostat.lab;

import static io.heliostat.family.Family.IPV4_UNICAST;
import static io.heliostat.lab.Eventually.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.testing.Needs;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class FullTableTest {
  private static final int PREFIXES = 577_703;
  private static final int WITH_OUR_AS = 83;

  @RegisterExtension final Lab lab = new Lab();

  @Test
  void fourDaemonsEachHoldARealFullTable() {
    Path table = Needs.corpus("mrt/updates.et-header.2015.gz");
    Node heliostat = new Node(lab);
    List<Router> clients = Router.oneOfEach(lab);
    clients.forEach(router -> router.families(IPV4_UNICAST).peerWith(heliostat.address()).start());
    heliostat
        .configure(
            """
            reflectors.rr1.listen += "127.0.0.1:1179"
            peer-groups.feed.ranges = ["127.0.0.0/8"]
            peer-groups.clients.hold-time = 9s
            """
                + Node.peers("clients", clients))
        .start();

    heliostat.host.start("feed", Node.launcher(), "feed", table.toString());

    for (Router client : clients) {
      eventually(
          Duration.ofMinutes(5),
          Duration.ofSeconds(2),
          () ->
              assertThat(client.routeCount(IPV4_UNICAST))
                  .as("at %s", client)
                  .isEqualTo(PREFIXES - WITH_OUR_AS));
    }
    assertThat(heliostat.log()).as("sessions with a hold time of 9 s").doesNotContain(": down: ");
    Route sample = clients.get(0).awaitRoute("173.194.127.0/24");
    assertThat(sample.nextHop()).isEqualTo("91.213.211.170");
    assertThat(sample.asPath()).containsExactly("15169");
    assertThat(sample.communities()).containsExactly("3856:51800");
    assertThat(sample.clusterList()).startsWith(Node.CLUSTER_ID);
  }
}
