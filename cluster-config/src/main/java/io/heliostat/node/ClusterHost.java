package io.heliostat.node;

import akka.actor.Address;
import akka.actor.typed.ActorSystem;
import io.heliostat.cluster.ClusterStatus;
import io.heliostat.cluster.Host;
import io.heliostat.relay.Relay;
import io.heliostat.replication.Replication;
import io.heliostat.session.Lease;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;

/** Does what the cluster asks, with the blocking parts on the node's own thread. */
record ClusterHost(Routing routing, Replication replication, Relay relay, Executor thread)
    implements Host {
  @Override
  public CompletionStage<Void> serve(String reflector, long epoch, Lease lease) {
    return CompletableFuture.runAsync(
        () -> {
          try {
            routing.serve(reflector, epoch, lease);
          } catch (IOException e) {
            throw new CompletionException(new IOException(e.getMessage()));
          }
        },
        thread);
  }

  @Override
  public CompletionStage<Void> release(String reflector) {
    return CompletableFuture.runAsync(() -> routing.release(reflector), thread);
  }

  @Override
  public boolean caughtUp() {
    return replication.caughtUp();
  }

  @Override
  public List<ClusterStatus.Replica> replicas() {
    return replication.status();
  }

  @Override
  public void attach(ActorSystem<?> system) {
    replication.attach(system);
    relay.attach(system);
  }

  @Override
  public void inTouchWith(Map<String, Address> nodes) {
    replication.inTouchWith(nodes);
    relay.inTouchWith(nodes);
  }
}
