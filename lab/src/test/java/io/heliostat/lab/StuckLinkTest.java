package io.heliostat.lab;

import static io.heliostat.lab.Eventually.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The heartbeats' connection, which is the busiest in an idle cluster, dies without a word. */
class StuckLinkTest {
  @RegisterExtension final Lab lab = new Lab();

  @Test
  void anOwnerThatOneNodeNoLongerHearsDialsAgainAndServesOn() {
    Cluster cluster = new Cluster(lab, "a", "b", "c");
    cluster.start(cluster.floatingReflector() + Cluster.NO_ROUTERS);
    Node owner = cluster.owner();
    Node deaf = cluster.without(owner).get(0);
    int ownerLogged = owner.log().length();
    int deafLogged = deaf.log().length();

    lab.faults().cutBusiestConnection(owner.host, deaf.address(), Cluster.PORT);

    eventually(
        () ->
            assertThat(owner.log().substring(ownerLogged) + deaf.log().substring(deafLogged))
                .contains("Restarting the cluster links"));
    cluster.awaitAgreement(cluster.nodes);
    assertThat(owner.log().substring(ownerLogged)).doesNotContain("no longer serving");
    cluster.assertNeverTwoOwners();
  }
}
