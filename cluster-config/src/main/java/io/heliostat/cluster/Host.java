package io.heliostat.cluster;

import akka.actor.typed.ActorSystem;
import io.heliostat.session.Lease;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletionStage;

/** What the cluster asks of the node that it runs in. No call blocks. */
public interface Host {
  /**
   * Starts to serve a reflector whose addresses are in place. Completes once it listens, or fails.
   *
   * @param epoch above every earlier epoch of this reflector that a majority or this node knows,
   *     and no less than the wall clock in milliseconds
   */
  CompletionStage<Void> serve(String reflector, long epoch, Lease lease);

  /** Closes the reflector's connections with no NOTIFICATION. Completes once they are closed. */
  CompletionStage<Void> release(String reflector);

  /** Whether this node has all that the nodes in touch with it had when it met them. */
  boolean caughtUp();

  /** This node's replicas, from figures at hand. */
  List<ClusterStatus.Replica> replicas();

  /** The cluster's actor system has started, for the first time or anew. */
  void attach(ActorSystem<?> system);

  /**
   * The other nodes that this one hears from now and does not refuse, with the Akka address of
   * each. Called on every change, with or without quorum, and once the node has looked for long
   * enough to know that it is alone.
   */
  void inTouchWith(Map<String, akka.actor.Address> nodes);
}
