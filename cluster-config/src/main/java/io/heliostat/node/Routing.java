package io.heliostat.node;

import io.heliostat.audit.Scope;
import io.heliostat.config.ClusterSettings;
import io.heliostat.config.Configuration;
import io.heliostat.family.Family;
import io.heliostat.session.Lease;
import io.heliostat.settings.PeerSettings;
import io.heliostat.settings.ReflectorSettings;
import io.heliostat.settings.RoutingRules;
import io.heliostat.store.Store;
import java.io.IOException;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The part of a node that carries routes, held to a configuration. Its methods block, one at a
 * time.
 */
final class Routing implements AutoCloseable {
  private static final String DISABLED_PEERS = "disabled-peers";

  final Shards shards;
  final Reflectors reflectors;
  private final String node;
  private final Store store;
  private final LocalSystem system;
  private final LinkStateWatch linkState;
  private volatile Configuration configuration;
  private boolean closed;
  private boolean ordersStored = true;

  Routing(Configuration configuration, String node, Store store) {
    this.configuration = configuration;
    this.node = node;
    this.store = store;
    this.system = new LocalSystem(store);
    this.shards = new Shards(system, store, configuration);
    this.reflectors =
        new Reflectors(node, configuration.routing(), configuration.admission(), system, shards);
    this.linkState = new LinkStateWatch(shards);
  }

  Configuration configuration() {
    return configuration;
  }

  /**
   * Reads the store. A single node then serves every reflector; in a cluster it waits to be told.
   */
  synchronized void start() throws IOException {
    reflectors.disabled =
        store.getMeta(DISABLED_PEERS).map(DisabledPeers::fromBytes).orElse(DisabledPeers.NONE);
    prepareTables();
    if (configuration.cluster() == null) {
      for (ReflectorSettings reflector : configuration.reflectors()) {
        reflectors.serve(reflector, System.currentTimeMillis(), Lease.FOREVER);
      }
    }
  }

  private void prepareTables() {
    RoutingRules rules = configuration.rules();
    var added = shards.start(families(), this::isHeldElsewhere);
    shards.set(rules.policies());
    added.forEach(reflectors::add);
    new Scope(familiesInUse(), Differences.reflectors(configuration).keySet()).writeTo(store);
    if (rules.topologyFromLinkState()) {
      linkState.poll(rules.location(), true);
    } else {
      shards.set(rules.topology(), rules.location());
    }
  }

  private boolean isHeldElsewhere(Family family) {
    ClusterSettings cluster = configuration.cluster();
    return cluster != null
        && cluster.nodes().stream()
            .anyMatch(member -> !member.name().equals(node) && member.families().contains(family));
  }

  /** The families that some peer has. */
  private Set<Family> familiesInUse() {
    Set<Family> families = EnumSet.noneOf(Family.class);
    configuration.reflectors().stream()
        .flatMap(
            reflector ->
                Stream.concat(
                    reflector.peers().values().stream(), reflector.ranges().values().stream()))
        .map(PeerSettings::families)
        .forEach(families::addAll);
    return families;
  }

  /** Those of them that this node is to hold. */
  private Set<Family> families() {
    Set<Family> families = familiesInUse();
    ClusterSettings cluster = configuration.cluster();
    if (cluster != null) {
      cluster.nodes().stream()
          .filter(member -> member.name().equals(node))
          .forEach(member -> families.retainAll(member.families()));
    }
    return families;
  }

  synchronized void serve(String reflector, long epoch, Lease lease) throws IOException {
    ReflectorSettings settings = Differences.reflectors(configuration).get(reflector);
    if (settings == null || closed) {
      throw new IOException("reflector " + reflector + " is no longer this node's to serve");
    }
    reflectors.serve(settings, epoch, lease);
  }

  /** Prepares a node that may have to take a floating reflector over. */
  synchronized void rehearse() {
    ClusterSettings cluster = configuration.cluster();
    if (!closed
        && cluster != null
        && cluster.placements().values().stream()
            .anyMatch(place -> place.floating() && place.candidates().contains(node))) {
      reflectors.rehearse();
    }
  }

  synchronized void release(String reflector) {
    reflectors.release(reflector);
  }

  /** Throws if the kernel would refuse the guards of this configuration. */
  void checkGuards(Configuration next) throws IOException {
    for (ReflectorSettings reflector : next.reflectors()) {
      reflectors.check(reflector, null);
    }
  }

  /**
   * Takes a new configuration.
   *
   * @param lastCheck runs before anything changes, and may throw to prevent it
   */
  synchronized void reload(Configuration next, Runnable lastCheck) throws IOException {
    Map<String, ReflectorSettings> old = Differences.reflectors(configuration);
    boolean alone = next.cluster() == null;
    for (ReflectorSettings reflector : next.reflectors()) {
      reflectors.check(reflector, alone ? old.values() : null);
    }
    lastCheck.run();
    configuration = next;
    prepareTables();
    Map<String, ReflectorSettings> wanted = Differences.reflectors(next);
    for (ReflectorSettings was : old.values()) {
      ReflectorSettings now = wanted.get(was.name());
      if (now != null && !Differences.readdressed(was, now)) {
        reflectors.reconfigure(now);
      } else if (alone) {
        reflectors.release(was.name());
      }
    }
    for (ReflectorSettings now : next.reflectors()) {
      ReflectorSettings was = old.get(now.name());
      if (alone && (was == null || Differences.readdressed(was, now))) {
        reflectors.serve(now, System.currentTimeMillis(), Lease.FOREVER);
      }
    }
  }

  DisabledPeers disabled() {
    return reflectors.disabled;
  }

  synchronized boolean ordersStored() {
    return ordersStored;
  }

  /** Stores those of these orders that are news, and ends or allows sessions accordingly. */
  synchronized void obey(DisabledPeers orders) {
    DisabledPeers merged = disabled().merge(orders);
    if (!closed && !merged.equals(disabled())) {
      ordersStored = store.putMeta(DISABLED_PEERS, merged.toBytes());
      reflectors.disabled = merged;
      configuration.reflectors().forEach(reflectors::reconfigure);
    }
  }

  /** The nodes that hold each family in use, in order of name. */
  Map<Family, List<String>> holders() {
    ClusterSettings cluster = configuration.cluster();
    Map<Family, List<String>> holders = new EnumMap<>(Family.class);
    for (Family family : familiesInUse()) {
      holders.put(
          family,
          cluster == null
              ? List.of(node)
              : cluster.nodes().stream()
                  .filter(member -> member.families().contains(family))
                  .map(ClusterSettings.Member::name)
                  .toList());
    }
    // A table stays until a restart, though no peer has its family any more.
    shards.inboxes.keySet().forEach(family -> holders.putIfAbsent(family, List.of(node)));
    return holders;
  }

  /** What has to be looked at every so often. */
  synchronized void maintain() throws IOException {
    if (closed) {
      return;
    }
    if (configuration.rules().topologyFromLinkState()) {
      linkState.poll(configuration.rules().location(), false);
    }
    for (ReflectorSettings reflector : configuration.reflectors()) {
      reflectors.outrankEarlierSelf(reflector);
    }
  }

  /** Returns once the ends of the tenures are in the journal. */
  @Override
  public synchronized void close() {
    closed = true;
    reflectors.close();
    if (!shards.failure.isDone()) {
      shards.askAll(shard -> true);
    }
    system.close();
  }
}
