package io.heliostat.node;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.heliostat.actor.Daemons;
import io.heliostat.audit.Indexer;
import io.heliostat.audit.Note;
import io.heliostat.audit.Tables;
import io.heliostat.cluster.ClusterNode;
import io.heliostat.cluster.ClusterStatus;
import io.heliostat.config.Configuration;
import io.heliostat.family.Family;
import io.heliostat.relay.Relay;
import io.heliostat.replication.Replication;
import io.heliostat.shard.Shard;
import io.heliostat.storage.Heap;
import io.heliostat.store.Log;
import io.heliostat.store.Store;
import io.heliostat.store.StoreException;
import io.heliostat.transport.Transport;
import io.heliostat.view.PeerStatus;
import io.heliostat.view.Route;
import io.heliostat.view.RouteCount;
import io.heliostat.view.RouteQuery;
import io.heliostat.view.TableMemory;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One running node: a store, the routing on it, and in a cluster its membership and replication.
 */
public final class Node implements NodeControl, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Node.class);

  /** The name of a node that is in no cluster. */
  private static final String ALONE = "local";

  private static final long MAINTAIN_MS = 500;
  private static final long GUARD_MS = 25;

  private final String name;
  private final Store store;
  private final Indexer indexer;
  private final Routing routing;
  private final Queries queries;
  private final Replication replication;
  private final Relay relay;
  private final Gossip gossip;
  private final MemoryGuard memoryGuard;
  final BestPathFeed feed;
  private final ScheduledExecutorService thread = Daemons.single("node");
  private final ScheduledExecutorService guardThread = Daemons.single("memory-guard");
  private final AtomicBoolean closed = new AtomicBoolean();
  private volatile @Nullable ClusterNode cluster;

  private Node(Configuration configuration, String name, Store store) {
    this.name = name;
    this.store = store;
    this.indexer = new Indexer(store.log());
    this.routing = new Routing(configuration, name, store);
    this.queries = new Queries(routing.shards, routing.reflectors);
    this.replication = new Replication(name, routing.shards.replicas, routing.reflectors::writing);
    this.relay = new Relay(name);
    this.gossip = new Gossip(name, routing, relay);
    this.feed = new BestPathFeed(routing.shards);
    this.memoryGuard =
        new MemoryGuard(Heap.ofThisProcess(), routing.shards::weights, routing.reflectors::shed);
  }

  /**
   * Returns once a single node listens, or once a cluster's node has begun to look for the others.
   *
   * @param nodeName one of the file's nodes; null if it has none
   * @throws StartupException with one line that says why not
   */
  @SuppressWarnings("FutureReturnValueIgnored") // maintain() catches what it throws.
  public static Node start(Configuration configuration, @Nullable String nodeName) {
    if ((nodeName == null) != (configuration.cluster() == null)) {
      throw new StartupException(
          nodeName == null ? "name the node to run" : "the configuration has no nodes");
    }
    Path folder = configuration.folderOf(nodeName);
    Node node = null;
    try {
      Store store =
          Store.open(
              folder, configuration.storage().fsyncInterval(), configuration.storage().library());
      node = new Node(configuration, Objects.requireNonNullElse(nodeName, ALONE), store);
      store.retain(
          configuration.storage().retentionAge(), configuration.storage().retentionBytes());
      store.putMeta("node", Objects.requireNonNullElse(nodeName, "").getBytes(UTF_8));
      new Note("node", "", "started").writeTo(store);
      node.routing.start();
      node.indexer.start();
      if (nodeName != null) {
        node.thread.execute(node.routing::rehearse);
        ClusterHost host = new ClusterHost(node.routing, node.replication, node.relay, node.thread);
        node.cluster =
            ClusterNode.start(
                configuration,
                nodeName,
                folder,
                host,
                Replication.akkaConfig().withFallback(Relay.akkaConfig()));
        node.gossip.start();
      }
      node.thread.scheduleWithFixedDelay(
          node::maintain, MAINTAIN_MS, MAINTAIN_MS, TimeUnit.MILLISECONDS);
      node.guardThread.scheduleWithFixedDelay(
          node::guardMemory, 0, GUARD_MS, TimeUnit.MILLISECONDS);
      return node;
    } catch (IOException | StoreException | IllegalStateException | IllegalArgumentException e) {
      if (node != null) {
        node.close();
      }
      throw new StartupException(String.valueOf(e.getMessage()), e);
    }
  }

  private void maintain() {
    try {
      routing.maintain();
      feed.maintain(System.nanoTime());
    } catch (IOException | RuntimeException e) {
      LOG.error("Upkeep failed", e);
    }
  }

  private void guardMemory() {
    try {
      memoryGuard.check(Transport.now());
    } catch (RuntimeException e) {
      if (!closed.get()) {
        LOG.error("The check of memory failed", e);
      }
    }
  }

  public Instruments instruments() {
    return new Instruments(routing, store);
  }

  /** What the node has written down. */
  public Log log() {
    return store.log();
  }

  /** The live tables. */
  public Tables tables() {
    return routing.shards;
  }

  /** Completes, with one line, if the node can no longer do its job and its process should end. */
  public CompletionStage<String> failure() {
    return routing.shards.failure;
  }

  @Override
  public List<PeerStatus> peers() {
    return queries.peers();
  }

  @Override
  public Stream<Route> routes(RouteQuery query) {
    return queries.routes(query);
  }

  @Override
  public List<RouteCount> count(RouteQuery query) {
    return queries.count(query);
  }

  @Override
  public PeerControl peerControl() {
    return new PeerCommands(routing, queries, gossip);
  }

  @Override
  public BestPathFeed.Reader watch(@Nullable String after) {
    return feed.open(after);
  }

  @Override
  public List<TableMemory> memory() {
    return routing.shards.askAll(Shard::memory);
  }

  @Override
  public Map<Family, List<String>> holders() {
    return routing.holders();
  }

  @Override
  public Relay relay() {
    return relay;
  }

  @Override
  public Map<String, List<String>> otherConfigurations() {
    return gossip.differences();
  }

  @Override
  public List<String> alarms() {
    List<String> alarms = new ArrayList<>();
    store.alarm().ifPresent(alarms::add);
    memoryGuard.alarm().ifPresent(alarms::add);
    ClusterNode member = cluster;
    if (member != null) {
      alarms.addAll(member.alarms());
      alarms.addAll(replication.alarms());
      alarms.addAll(gossip.alarms());
    }
    return alarms;
  }

  @Override
  public List<String> preview(Configuration changed) {
    List<String> differences = Differences.between(routing.configuration(), changed);
    try {
      routing.checkGuards(changed);
    } catch (IOException e) {
      throw new IllegalArgumentException(e.getMessage(), e);
    }
    return differences;
  }

  @Override
  public synchronized List<String> reload(Configuration changed) {
    List<String> differences = Differences.between(routing.configuration(), changed);
    ClusterNode member = cluster;
    try {
      routing.reload(
          changed,
          () -> {
            if (member != null) {
              member.reconfigure(changed);
            }
          });
    } catch (IOException e) {
      throw new IllegalArgumentException(e.getMessage(), e);
    }
    differences.forEach(this::recordChange);
    return differences;
  }

  @Override
  public void recordChange(String change) {
    new Note("configuration", "", change).writeTo(store);
  }

  @Override
  public void record(String who, String command) {
    new Note("command", who, command).writeTo(store);
  }

  @Override
  public ClusterStatus cluster() {
    ClusterNode member = cluster;
    if (member != null) {
      return member.status();
    }
    return new ClusterStatus(
        name,
        true,
        List.of(new ClusterStatus.Node(name, "", "up", false, false, "", replication.status())),
        routing.reflectors.tenures().stream()
            .map(
                tenure ->
                    new ClusterStatus.Reflector(
                        tenure.reflector(), false, List.of(name), name, tenure.epoch()))
            .toList());
  }

  @Override
  public void move(String reflector, String node) {
    member().move(reflector, node);
  }

  @Override
  public void drain(String node, boolean drained) {
    member().drain(node, drained);
  }

  private ClusterNode member() {
    ClusterNode member = cluster;
    if (member == null) {
      throw new IllegalArgumentException(
          "this node is in no cluster: its configuration has no `nodes`");
    }
    return member;
  }

  /** Hands floating reflectors over, then stops. Peers that do graceful restart keep our routes. */
  @Override
  public void close() {
    if (closed.getAndSet(true)) {
      return;
    }
    ClusterNode member = cluster;
    if (member != null) {
      member.close();
    }
    gossip.close();
    relay.close();
    thread.shutdown();
    guardThread.shutdown();
    routing.close();
    indexer.close();
    new Note("node", "", "stopped").writeTo(store);
    store.close();
  }
}
