package io.heliostat.cluster.membership;

import akka.actor.Address;
import akka.actor.BootstrapSetup;
import akka.actor.PoisonPill;
import akka.actor.setup.ActorSystemSetup;
import akka.actor.typed.ActorRef;
import akka.actor.typed.ActorSystem;
import akka.actor.typed.Behavior;
import akka.actor.typed.Props;
import akka.actor.typed.eventstream.EventStream;
import akka.actor.typed.javadsl.Adapter;
import akka.actor.typed.javadsl.Behaviors;
import akka.cluster.Cluster;
import akka.cluster.ClusterEvent;
import akka.cluster.MemberStatus;
import akka.io.Tcp;
import akka.remote.artery.ThisActorSystemQuarantinedEvent;
import akka.remote.artery.tcp.SSLEngineProviderSetup;
import com.google.common.base.Throwables;
import com.google.common.net.InetAddresses;
import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import io.heliostat.cluster.heartbeat.Seat;
import io.heliostat.cluster.tls.ClusterTls;
import io.heliostat.net.Addresses;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One life of the cluster's actor system. Once downed or quarantined it is replaced, not mended.
 */
public final class ClusterSystem {
  private static final Logger LOG = LoggerFactory.getLogger(ClusterSystem.class);
  private static final long ORDERLY_STOP_MILLIS = 400;
  private static final long FORCED_STOP_MILLIS = 5_000;
  private static final int PROBE_MILLIS = 500;
  private static final String NAME = "heliostat-cluster";

  /** Akka takes a while to show it, in which another node would found a second cluster. */
  private record Founded() {}

  private final ActorSystem<Void> system;
  private final Cluster cluster;
  private @Nullable ActorRef<Object> events;

  /** Throws {@link IllegalStateException} if the cluster port cannot be had. */
  public ClusterSystem(
      InetSocketAddress own, long timeoutMillis, @Nullable ClusterTls tls, Config extra) {
    checkPort(own);
    ActorSystemSetup setup =
        ActorSystemSetup.create(
            BootstrapSetup.create(config(address(own), timeoutMillis, tls != null, extra)));
    if (tls != null) {
      setup = setup.withSetup(SSLEngineProviderSetup.create(unused -> tls));
    }
    try {
      system = ActorSystem.create(Behaviors.empty(), NAME, setup);
    } catch (RuntimeException e) {
      throw new IllegalStateException(
          "cannot start the cluster on "
              + Addresses.format(own)
              + ": "
              + Throwables.getRootCause(e).getMessage(),
          e);
    }
    cluster = Cluster.get(Adapter.toClassic(system));
  }

  /** Akka reports a busy port with pages of log; this takes one line. */
  public static void checkPort(InetSocketAddress address) {
    try (ServerSocket probe = new ServerSocket()) {
      probe.setReuseAddress(true);
      probe.bind(address);
    } catch (IOException e) {
      throw new IllegalStateException(
          "cannot listen for the cluster on " + Addresses.format(address) + ": " + e.getMessage(),
          e);
    }
  }

  /** Whether another node's cluster port takes a new connection. Blocks briefly. */
  static boolean connects(Address other) {
    try (Socket probe = new Socket(Proxy.NO_PROXY)) {
      probe.connect(
          new InetSocketAddress(
              InetAddresses.forUriString(other.getHost().orElseThrow()),
              other.getPort().orElseThrow()),
          PROBE_MILLIS);
      return true;
    } catch (IOException e) {
      return false;
    }
  }

  private static Config config(Address own, long timeout, boolean tls, Config extra) {
    return ConfigFactory.parseMap(
            Map.of(
                "akka.remote.artery.canonical.hostname",
                own.getHost().orElseThrow(),
                "akka.remote.artery.canonical.port",
                own.getPort().orElseThrow(),
                "akka.remote.artery.transport",
                tls ? "tls-tcp" : "tcp",
                // A node is downed only well after its leases have ended, so downing costs none.
                "akka.cluster.failure-detector.acceptable-heartbeat-pause",
                timeout + "ms",
                "akka.cluster.split-brain-resolver.stable-after",
                timeout + "ms"))
        .withFallback(ConfigFactory.parseResources(ClusterSystem.class, "cluster.conf"))
        .withFallback(extra)
        .withFallback(ConfigFactory.defaultReferenceUnresolved())
        .resolve();
  }

  public static Address address(InetSocketAddress socket) {
    return new Address(
        "akka", NAME, InetAddresses.toUriString(socket.getAddress()), socket.getPort());
  }

  public ActorSystem<Void> system() {
    return system;
  }

  /** Passes on what Akka Cluster decides about this node and the others. */
  void reportTo(ActorRef<Membership.Message> membership) {
    Consumer<String> spent = reason -> membership.tell(new Membership.Spent(this, reason));
    long uid = cluster.selfUniqueAddress().longUid();
    Set<Long> members = new HashSet<>();
    Set<Long> unreachable = new HashSet<>();
    Behavior<Object> subscriber =
        Behaviors.receiveMessage(
            event -> {
              if (event instanceof ThisActorSystemQuarantinedEvent by) {
                spent.accept("it was quarantined by " + by.remoteAddress().address().hostPort());
              } else if (event instanceof ClusterEvent.MemberEvent news) {
                long whose = news.member().uniqueAddress().longUid();
                boolean removed = news instanceof ClusterEvent.MemberRemoved;
                if (whose == uid && (removed || news instanceof ClusterEvent.MemberDowned)) {
                  spent.accept("Akka Cluster has downed or removed this node");
                }
                set(members, whose, !removed);
                set(unreachable, whose, unreachable.contains(whose) && !removed);
              } else if (event instanceof ClusterEvent.ReachabilityEvent news) {
                long whose = news.member().uniqueAddress().longUid();
                set(unreachable, whose, news instanceof ClusterEvent.UnreachableMember);
              } else if (event instanceof Founded) {
                members.add(uid);
              }
              membership.tell(
                  new Membership.Seated(
                      this, new Seat(uid, Set.copyOf(members), true), unreachable.isEmpty()));
              return Behaviors.same();
            });
    ActorRef<Object> actor = system.systemActorOf(subscriber, "membership", Props.empty());
    events = actor;
    membership.tell(new Membership.Seated(this, new Seat(uid, Set.of(), true), true));
    cluster.subscribe(
        Adapter.toClassic(actor),
        ClusterEvent.initialStateAsEvents(),
        ClusterEvent.MemberEvent.class,
        ClusterEvent.ReachabilityEvent.class);
    system
        .eventStream()
        .tell(new EventStream.Subscribe<>(ThisActorSystemQuarantinedEvent.class, actor.narrow()));
    var unused = system.getWhenTerminated().thenRun(() -> spent.accept("it stopped"));
  }

  private static void set(Set<Long> uids, long uid, boolean present) {
    if (present) {
      uids.add(uid);
    } else {
      uids.remove(uid);
    }
  }

  void join(Address seed) {
    cluster.join(seed);
    if (events != null && seed.equals(cluster.selfAddress())) {
      events.tell(new Founded());
    }
  }

  /** Returns whether the other members will see this one off. */
  boolean leave() {
    boolean joined = !cluster.selfMember().status().equals(MemberStatus.removed());
    if (joined) {
      cluster.leave(cluster.selfAddress());
    }
    return joined && cluster.state().getUnreachable().isEmpty();
  }

  void terminate() {
    akka.actor.ActorRef sockets = Tcp.get(Adapter.toClassic(system)).manager();
    system.terminate();
    if (endsWithin(ORDERLY_STOP_MILLIS)) {
      return;
    }
    // Artery waits for a node that is cut off to close its end, and meanwhile keeps the port.
    sockets.tell(PoisonPill.getInstance(), akka.actor.ActorRef.noSender());
    if (!endsWithin(FORCED_STOP_MILLIS)) {
      LOG.warn("The cluster's actor system did not stop within {} ms", FORCED_STOP_MILLIS);
    }
  }

  private boolean endsWithin(long millis) {
    return system
        .getWhenTerminated()
        .handle((done, failure) -> true)
        .toCompletableFuture()
        .completeOnTimeout(false, millis, TimeUnit.MILLISECONDS)
        .join();
  }
}
