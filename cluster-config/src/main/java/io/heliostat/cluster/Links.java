package io.heliostat.cluster;

import akka.actor.Address;
import io.heliostat.actor.Daemons;
import io.heliostat.cluster.quorum.Heartbeat;
import io.heliostat.cluster.quorum.Islands;
import io.heliostat.cluster.quorum.Ownership;
import io.heliostat.cluster.quorum.Seat;
import io.heliostat.config.ClusterSettings;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.ExecutorService;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Carries heartbeats, keeps this node in the Akka cluster, and replaces the actor system when it is
 * spent. Votes and leases live outside that system and outlast it. Called by the cluster's thread.
 */
final class Links implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Links.class);
  private static final long SEARCH_MILLIS = 500;

  /** Longer than {@code stop-quarantined-after-idle} in cluster.conf, which says why. */
  private static final long PROBE_MILLIS = 2_000;

  private final Host host;
  private final Alarms alarms;
  private final Function<Plan, ClusterSystem> starter;
  private final Islands islands = new Islands();
  private final ExecutorService restarts = Daemons.single("cluster-restart");
  private volatile @Nullable ClusterSystem current;
  private volatile boolean restarting;
  private volatile boolean leaving;
  private long nextRestartAt;
  private long nextSearchAt;
  private long nextProbeAt;
  private @Nullable Map<String, Address> announced;

  Links(Plan plan, Host host, Alarms alarms, Function<Plan, ClusterSystem> starter) {
    this.host = host;
    this.alarms = alarms;
    this.starter = starter;
    attach(starter.apply(plan));
  }

  private void attach(ClusterSystem fresh) {
    try {
      host.attach(fresh.system());
    } catch (RuntimeException e) {
      fresh.terminate();
      throw e;
    }
    current = fresh;
  }

  Seat seat() {
    ClusterSystem system = current;
    return system == null ? Seat.NONE : system.seat();
  }

  void send(Plan plan, Heartbeat heartbeat, long now) {
    ClusterSystem system = current;
    if (system == null) {
      return;
    }
    boolean searching = now >= nextSearchAt;
    nextSearchAt = searching ? now + SEARCH_MILLIS : nextSearchAt;
    boolean probing = now >= nextProbeAt;
    nextProbeAt = probing ? now + PROBE_MILLIS : nextProbeAt;
    for (ClusterSettings.Member member : plan.settings().nodes()) {
      Address address = ClusterSystem.address(member.address());
      if (member.name().equals(plan.self())) {
        continue;
      }
      // Artery queues for a node that is away, and a backlog would reach it as stale news.
      boolean heard = heartbeat.report().hears().contains(member.name());
      if (heard || searching) {
        system.send(address, heartbeat);
      }
      if (!heard && probing) {
        system.probe(address, heartbeat);
      }
    }
  }

  void maintain(Plan plan, Ownership ownership, long now) {
    ClusterSystem system = current;
    if (leaving || restarting) {
      return;
    }
    if (system == null) {
      restart(plan, null, now);
      return;
    }
    Optional<String> spent = system.spent();
    if (spent.isPresent()) {
      restart(plan, spent.get(), now);
      return;
    }
    Islands.Action action = islands.step(plan.self(), ownership.reports(), now).orElse(null);
    if (action instanceof Islands.Join join) {
      system.join(ClusterSystem.address(plan.address(join.node())));
    } else if (action instanceof Islands.Restart restart) {
      restart(plan, restart.reason(), now);
    }
  }

  private void restart(Plan plan, @Nullable String reason, long now) {
    if (now < nextRestartAt) {
      return;
    }
    if (reason != null) {
      LOG.info("Restarting the cluster links of node {}: {}", plan.self(), reason);
    }
    nextRestartAt = now + 500;
    restarting = true;
    restarts.execute(
        () -> {
          try {
            terminate();
            attach(starter.apply(plan));
            alarms.clear("links");
          } catch (RuntimeException e) {
            alarms.raise("links", "the cluster links are down: " + e.getMessage());
          } finally {
            restarting = false;
          }
        });
  }

  /** Tells the host who is in touch. */
  void announce(Plan plan, Ownership ownership, long now) {
    Map<String, Address> addresses = new TreeMap<>();
    for (String node : ownership.neighbours().inTouch().keySet()) {
      addresses.put(node, ClusterSystem.address(plan.address(node)));
    }
    boolean stillLooking =
        announced == null
            && addresses.isEmpty()
            && plan.layout().nodes().size() > 1
            && ownership.age(now) < plan.layout().timeoutMillis();
    if (stillLooking || addresses.equals(announced)) {
      return;
    }
    announced = addresses;
    LOG.info(
        "Node {} is in touch with {}",
        plan.self(),
        addresses.isEmpty() ? "no other node" : addresses.keySet());
    host.inTouchWith(Map.copyOf(addresses));
  }

  void leave() {
    leaving = true;
    ClusterSystem system = current;
    if (system != null) {
      system.leave();
    }
  }

  boolean hasLeft() {
    ClusterSystem system = current;
    return system == null || system.hasLeft();
  }

  private void terminate() {
    ClusterSystem old = current;
    current = null;
    if (old != null) {
      old.terminate();
    }
  }

  @Override
  public void close() {
    Daemons.finish(restarts);
    terminate();
  }
}
