package io.heliostat.cluster;

import akka.actor.ActorRef;
import akka.actor.Address;
import akka.actor.BootstrapSetup;
import akka.actor.ExtendedActorSystem;
import akka.actor.PoisonPill;
import akka.actor.setup.ActorSystemSetup;
import akka.actor.typed.ActorSystem;
import akka.actor.typed.Behavior;
import akka.actor.typed.DispatcherSelector;
import akka.actor.typed.PostStop;
import akka.actor.typed.eventstream.EventStream;
import akka.actor.typed.javadsl.Adapter;
import akka.actor.typed.javadsl.Behaviors;
import akka.cluster.Cluster;
import akka.cluster.Member;
import akka.cluster.MemberStatus;
import akka.cluster.typed.ClusterSingleton;
import akka.cluster.typed.SingletonActor;
import akka.io.Tcp;
import akka.remote.artery.ThisActorSystemQuarantinedEvent;
import akka.remote.artery.tcp.SSLEngineProviderSetup;
import com.google.common.base.Throwables;
import com.google.common.net.InetAddresses;
import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import io.heliostat.cluster.quorum.Heartbeat;
import io.heliostat.cluster.quorum.Seat;
import io.heliostat.cluster.tls.ClusterTls;
import io.heliostat.net.Addresses;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One life of the cluster's actor system. Once downed or quarantined it is replaced, not mended.
 */
final class ClusterSystem {
  private static final Logger LOG = LoggerFactory.getLogger(ClusterSystem.class);
  private static final long ORDERLY_STOP_MILLIS = 400;
  private static final long FORCED_STOP_MILLIS = 5_000;
  private static final String NAME = "heliostat-cluster";
  private static final String HEARTBEATS = "heartbeats";

  private final ActorSystem<Void> system;
  private final Cluster cluster;
  private final Map<Address, ActorRef> receivers = new ConcurrentHashMap<>();
  private volatile boolean founder;
  private volatile boolean coordinating;
  private volatile @Nullable String spent;

  /** Throws {@link IllegalStateException} if the cluster port cannot be had. */
  ClusterSystem(Plan plan, @Nullable ClusterTls tls, Config extra, Consumer<Heartbeat> heard) {
    InetSocketAddress own = plan.address(plan.self());
    checkPort(own);
    ActorSystemSetup setup = ActorSystemSetup.create(BootstrapSetup.create(config(plan, extra)));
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
    cluster.registerOnMemberRemoved(() -> spent = "this node was removed from the Akka cluster");
    listen(heard);
  }

  /** Akka reports a busy port with pages of log; this takes one line. */
  private static void checkPort(InetSocketAddress address) {
    try (ServerSocket probe = new ServerSocket()) {
      probe.setReuseAddress(true);
      probe.bind(address);
    } catch (IOException e) {
      throw new IllegalStateException(
          "cannot listen for the cluster on " + Addresses.format(address) + ": " + e.getMessage(),
          e);
    }
  }

  private static Config config(Plan plan, Config extra) {
    Address own = address(plan.address(plan.self()));
    long timeout = plan.layout().timeoutMillis();
    return ConfigFactory.parseMap(
            Map.of(
                "akka.remote.artery.canonical.hostname",
                own.getHost().orElseThrow(),
                "akka.remote.artery.canonical.port",
                own.getPort().orElseThrow(),
                "akka.remote.artery.transport",
                plan.settings().tlsDir() == null ? "tcp" : "tls-tcp",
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

  static Address address(InetSocketAddress socket) {
    return new Address(
        "akka", NAME, InetAddresses.toUriString(socket.getAddress()), socket.getPort());
  }

  private void listen(Consumer<Heartbeat> heard) {
    Behavior<Object> receiver =
        Behaviors.receive(Object.class)
            .onMessage(
                Heartbeat.class,
                heartbeat -> {
                  heard.accept(heartbeat);
                  return Behaviors.same();
                })
            .onMessage(
                ThisActorSystemQuarantinedEvent.class,
                event -> {
                  spent = "it was quarantined by " + event.remoteAddress().address().hostPort();
                  return Behaviors.same();
                })
            .build();
    var ref =
        system.systemActorOf(
            receiver, HEARTBEATS, DispatcherSelector.fromConfig("heliostat-heartbeat-dispatcher"));
    system
        .eventStream()
        .tell(new EventStream.Subscribe<>(ThisActorSystemQuarantinedEvent.class, ref.narrow()));
    ClusterSingleton.get(system).init(SingletonActor.of(coordinator(), "coordinator"));
  }

  /** The singleton appoints its node; {@link Ownership} does the coordinator's work there. */
  private Behavior<Object> coordinator() {
    return Behaviors.setup(
        context -> {
          coordinating = true;
          return Behaviors.receive(Object.class)
              .onSignal(
                  PostStop.class,
                  signal -> {
                    coordinating = false;
                    return Behaviors.same();
                  })
              .build();
        });
  }

  ActorSystem<Void> system() {
    return system;
  }

  /** By reference, because only so does a message take the link that bulk traffic does not use. */
  void send(Address node, Heartbeat heartbeat) {
    receivers
        .computeIfAbsent(
            node,
            unused ->
                ((ExtendedActorSystem) Adapter.toClassic(system))
                    .provider()
                    .resolveActorRef(path(node)))
        .tell(heartbeat, ActorRef.noSender());
  }

  /**
   * By selection, because only so does a message pass a quarantine and reveal it to the other end.
   */
  void probe(Address node, Heartbeat heartbeat) {
    Adapter.toClassic(system).actorSelection(path(node)).tell(heartbeat, ActorRef.noSender());
  }

  private static String path(Address node) {
    return node + "/system/" + HEARTBEATS;
  }

  void join(Address seed) {
    founder |= seed.equals(cluster.selfAddress());
    cluster.join(seed);
  }

  Seat seat() {
    Set<Long> members = new HashSet<>();
    for (Member member : cluster.state().getMembers()) {
      members.add(member.uniqueAddress().longUid());
    }
    long uid = cluster.selfUniqueAddress().longUid();
    // Akka takes a while to show it, in which another node would found a second cluster.
    boolean founding = founder && members.isEmpty() && spent().isEmpty();
    return new Seat(uid, founding ? Set.of(uid) : members, coordinating);
  }

  /** Why this system is of no more use, if so. */
  Optional<String> spent() {
    if (system.getWhenTerminated().toCompletableFuture().isDone()) {
      return Optional.of("it stopped");
    }
    return cluster.selfMember().status().equals(MemberStatus.down())
        ? Optional.of("the split brain resolver downed this node")
        : Optional.ofNullable(spent);
  }

  void leave() {
    if (seat().joined()) {
      cluster.leave(cluster.selfAddress());
    }
  }

  /** Whether the others need nothing more from this node to remove it. */
  boolean hasLeft() {
    return !seat().joined() || spent().isPresent() || !cluster.state().getUnreachable().isEmpty();
  }

  void terminate() {
    ActorRef sockets = Tcp.get(Adapter.toClassic(system)).manager();
    system.terminate();
    if (endsWithin(ORDERLY_STOP_MILLIS)) {
      return;
    }
    // Artery waits for a node that is cut off to close its end, and meanwhile keeps the port.
    sockets.tell(PoisonPill.getInstance(), ActorRef.noSender());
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
