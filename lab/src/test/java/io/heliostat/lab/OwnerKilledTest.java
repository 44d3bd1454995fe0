package io.heliostat.lab;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class OwnerKilledTest {
  @RegisterExtension final Lab lab = new Lab();

  /** Each node has its turn as the owner, so one of the turns kills the cluster's oldest. */
  @Test
  void noDaemonLosesARouteWhicheverNodeIsKilled() {
    Cluster cluster = new Cluster(lab, "a", "b", "c");
    List<Router> clients = Router.oneOfEach(lab);
    clients.forEach(router -> router.watched().peerWith(Cluster.FLOATING).start().announceOwn());
    cluster.start(
        cluster.floatingReflector()
            + "peer-groups.clients.connect-retry = 2s\n"
            + Node.peers("clients", clients));
    Watch watch = new Watch(lab, clients);

    for (Node owner : cluster.nodes) {
      cluster.moveTo(owner);
      watch.assertNothingLost();

      owner.kill();

      cluster.awaitTakeOverFrom(owner);
      watch.assertNothingLost();
      cluster.recover();
    }
    watch.assertNothingLost();
    cluster.assertNeverTwoOwners();
  }
}
