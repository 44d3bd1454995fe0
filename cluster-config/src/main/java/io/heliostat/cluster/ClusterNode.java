package io.heliostat.cluster;

import com.google.common.base.Throwables;
import com.google.common.util.concurrent.Uninterruptibles;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.typesafe.config.Config;
import io.heliostat.actor.Daemons;
import io.heliostat.cluster.quorum.Heartbeat;
import io.heliostat.cluster.quorum.MajorityLease;
import io.heliostat.cluster.quorum.Memory;
import io.heliostat.cluster.quorum.Ownership;
import io.heliostat.cluster.quorum.Requests;
import io.heliostat.cluster.quorum.Seat;
import io.heliostat.cluster.tls.ClusterTls;
import io.heliostat.config.Configuration;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A node's membership of the cluster. It tells its {@link Host} which reflectors to serve and which
 * nodes are in touch. Any thread may call it; one thread of its own makes all decisions.
 */
public final class ClusterNode implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(ClusterNode.class);
  private static final long TICK_MILLIS = 50;
  private static final long REPLICAS_MILLIS = 250;
  private static final long REQUEST_MILLIS = 25_000;
  private static final long LEAVE_MILLIS = 2_000;

  private record Wait(BooleanSupplier condition, CompletableFuture<Boolean> met) {}

  private final long origin = System.nanoTime();
  private final ScheduledExecutorService thread = Daemons.single("cluster");
  private final Alarms alarms = new Alarms();
  private final Map<String, Tenure> tenures = new HashMap<>();
  private final List<Wait> waits = new ArrayList<>();
  private final AtomicBoolean closed = new AtomicBoolean();
  private final Tenure.Site site;
  private final StateFile stateFile;
  private final @Nullable ClusterTls tls;
  private final Links links;
  private final Ownership ownership;
  private final Requests requests;
  private Plan plan;
  private List<ClusterStatus.Replica> replicas = List.of();
  private long nextReplicasAt;
  private volatile boolean running;
  private volatile ClusterStatus status;

  /**
   * Opens the cluster port and starts to look for the other nodes.
   *
   * @param extraAkkaConfig the host's own settings for the cluster's actor system
   * @throws IllegalStateException with one line, if the port or the certificates cannot be used
   */
  @SuppressWarnings("FutureReturnValueIgnored") // A step catches what it throws.
  public static ClusterNode start(
      Configuration configuration,
      String nodeName,
      Path nodeDataDir,
      Host host,
      Config extraAkkaConfig) {
    ClusterNode node =
        new ClusterNode(Plan.of(configuration, nodeName), nodeDataDir, host, extraAkkaConfig);
    node.running = true;
    node.thread.scheduleWithFixedDelay(node::step, 0, TICK_MILLIS, TimeUnit.MILLISECONDS);
    return node;
  }

  private ClusterNode(Plan plan, Path dataDir, Host host, Config extra) {
    this.plan = plan;
    site = new Tenure.Site(plan.self(), dataDir, host, alarms);
    stateFile = new StateFile(dataDir, alarms);
    Memory memory = stateFile.read();
    Path tlsDir = plan.settings().tlsDir();
    ClusterTls engines =
        tlsDir == null ? null : new ClusterTls(tlsDir, plan.self(), plan.layout().nodes());
    tls = engines;
    links =
        new Links(
            plan, host, alarms, current -> new ClusterSystem(current, engines, extra, this::heard));
    // Only with the port in hand is it certain that no earlier run of this node is alive.
    plan.settings()
        .placements()
        .forEach(
            (reflector, placement) -> {
              if (placement.candidates().contains(plan.self())) {
                Tenure.cleanUp(site, reflector, placement);
              }
            });
    ownership =
        new Ownership(
            plan.self(),
            new SecureRandom().nextLong(),
            plan.layout(),
            memory,
            this::now,
            new Tenures());
    requests = new Requests(ownership);
    status = new Overview(plan, ownership).status(List.of());
  }

  /** The cluster as this node saw it a few milliseconds ago. Never blocks. */
  public ClusterStatus status() {
    return status;
  }

  /** What needs an operator, one line each. Never blocks. */
  public List<String> alarms() {
    return alarms.all();
  }

  /**
   * Moves a floating reflector, and returns once the node serves it.
   *
   * @throws IllegalArgumentException if the move is not possible
   * @throws IllegalStateException if it was begun and failed
   */
  public void move(String reflector, String node) {
    run(() -> requests.move(reflector, node));
    waitFor(() -> requests.moveEnded(reflector), REQUEST_MILLIS);
    failIf(call(() -> requests.finishMove(reflector, node)));
  }

  /**
   * Keeps floating reflectors off a node, or allows them again. Returns once they have moved.
   *
   * @throws IllegalArgumentException if there is no such node or no quorum, or a reflector has
   *     nowhere to go
   * @throws IllegalStateException if the node is marked as drained but a reflector is still on it
   *     or unserved
   */
  public void drain(String node, boolean drained) {
    List<String> awaited = call(() -> requests.drain(node, drained, System.currentTimeMillis()));
    waitFor(
        () ->
            requests.drainsKnown()
                && stateFile.settled()
                && (!drained || requests.handedOver(node, awaited)),
        REQUEST_MILLIS);
    if (drained) {
      failIf(call(() -> requests.finishDrain(node, awaited)));
    }
  }

  private static void failIf(Optional<String> failure) {
    if (failure.isPresent()) {
      throw new IllegalStateException(Alarms.printable(failure.get()));
    }
  }

  /**
   * Takes a new file, and reads the certificates again.
   *
   * @throws IllegalArgumentException if the change is unsafe or needs a restart; nothing changes
   */
  public void reconfigure(Configuration configuration) {
    Plan next = Plan.of(configuration, site.node());
    run(
        () -> {
          plan.checkReloadable(next);
          requests.checkLayout(next.layout());
        });
    Path tlsDir = next.settings().tlsDir();
    if (tls != null && tlsDir != null) {
      try {
        tls.reload(tlsDir, next.layout().nodes());
      } catch (IllegalStateException e) {
        throw new IllegalArgumentException(e.getMessage(), e);
      }
    }
    run(
        () -> {
          ownership.reconfigure(next.layout(), plan.readdressedIn(next));
          plan = next;
        });
  }

  /** Hands the floating reflectors over, releases the pinned ones, and leaves the cluster. */
  @Override
  public void close() {
    if (closed.getAndSet(true)) {
      return;
    }
    List<String> moving = call(() -> requests.floatingOn(site.node()));
    long timeoutMillis = call(() -> plan.layout().timeoutMillis());
    run(() -> ownership.leave(false));
    waitFor(() -> requests.floatingOn(site.node()).isEmpty(), REQUEST_MILLIS);
    waitFor(
        () -> requests.handedOver(site.node(), moving) && !requests.voteNeededBriefly(),
        2 * timeoutMillis);
    run(() -> ownership.leave(true));
    waitFor(tenures::isEmpty, REQUEST_MILLIS);
    run(links::leave);
    waitFor(links::hasLeft, LEAVE_MILLIS);
    run(ownership::sayGoodbye);
    halt();
  }

  /** Stops without a word to the host or the other nodes, as a crash would. */
  void halt() {
    closed.set(true);
    running = false;
    Daemons.finish(thread);
    links.close();
    stateFile.close();
  }

  /** This node's place in Akka Cluster. */
  Seat seat() {
    return links.seat();
  }

  private long now() {
    return (System.nanoTime() - origin) / 1_000_000;
  }

  private void heard(Heartbeat heartbeat) {
    long arrivedAt = now();
    post(
        () -> {
          ownership.hear(heartbeat, arrivedAt);
          // Before the next step, which would take the host to have caught up with the sender.
          links.announce(plan, ownership, now());
        });
  }

  private void step() {
    try {
      long now = now();
      Ownership.Local local = new Ownership.Local(askHost(now), links.seat(), replicas);
      ownership
          .step(local, now, System.currentTimeMillis())
          .ifPresent(heartbeat -> links.send(plan, heartbeat, now));
      stateFile.keep(ownership.memory(now), now);
      Overview overview = new Overview(plan, ownership);
      status = overview.status(replicas);
      alarms.replace("cluster", overview.alarms(now));
      alarms.replace("tls", tls == null ? List.of() : tls.alarms(Instant.now()));
      waits.removeIf(
          wait ->
              wait.met().isDone()
                  || (wait.condition().getAsBoolean() && wait.met().complete(true)));
      links.maintain(plan, ownership, now);
      links.announce(plan, ownership, now);
    } catch (RuntimeException e) {
      LOG.error("A step of the cluster failed", e);
    }
  }

  /** Returns whether the host has caught up. A host that throws must not stop the heartbeats. */
  private boolean askHost(long now) {
    try {
      if (now >= nextReplicasAt) {
        nextReplicasAt = now + REPLICAS_MILLIS;
        replicas = List.copyOf(site.host().replicas());
      }
      boolean caughtUp = site.host().caughtUp();
      alarms.clear("host");
      return caughtUp;
    } catch (RuntimeException e) {
      alarms.raise("host", "the state of this node's replicas is unknown: " + e);
      return false;
    }
  }

  private void post(Runnable input) {
    try {
      if (running) {
        thread.execute(
            () -> {
              input.run();
              step();
            });
      }
    } catch (RejectedExecutionException e) {
      LOG.debug("An event came after the cluster had stopped", e);
    }
  }

  private void run(Runnable input) {
    call(Executors.callable(input, true));
  }

  @CanIgnoreReturnValue
  private <T> T call(Callable<T> input) {
    try {
      Future<T> answer =
          thread.submit(
              () -> {
                T result = input.call();
                step();
                return result;
              });
      return Objects.requireNonNull(Uninterruptibles.getUninterruptibly(answer));
    } catch (RejectedExecutionException e) {
      throw new IllegalStateException("node " + site.node() + " has stopped", e);
    } catch (ExecutionException e) {
      Throwables.throwIfUnchecked(Objects.requireNonNull(e.getCause()));
      throw new IllegalStateException(e);
    }
  }

  /** Returns when the condition, tested on the cluster's thread, holds or the time is up. */
  private void waitFor(BooleanSupplier condition, long millis) {
    CompletableFuture<Boolean> met = new CompletableFuture<>();
    run(() -> waits.add(new Wait(condition, met)));
    met.completeOnTimeout(false, millis, TimeUnit.MILLISECONDS).join();
  }

  private final class Tenures implements Ownership.Effects {
    @Override
    public void start(String reflector, long epoch, MajorityLease lease) {
      Tenure tenure = new Tenure(site, reflector, plan.placement(reflector), lease);
      tenures.put(reflector, tenure);
      tenure.start(
          epoch,
          () -> post(() -> ownership.started(reflector, now())),
          why -> post(() -> ownership.failed(reflector, why, now())));
    }

    @Override
    public void stop(String reflector) {
      Objects.requireNonNull(tenures.get(reflector))
          .stop(
              () ->
                  post(
                      () -> {
                        tenures.remove(reflector);
                        ownership.stopped(reflector, now());
                      }));
    }
  }
}
