package io.heliostat.cluster.membership;

import akka.Done;
import akka.actor.Address;
import akka.actor.typed.ActorRef;
import akka.actor.typed.Behavior;
import akka.actor.typed.SupervisorStrategy;
import akka.actor.typed.javadsl.AbstractBehavior;
import akka.actor.typed.javadsl.ActorContext;
import akka.actor.typed.javadsl.Behaviors;
import akka.actor.typed.javadsl.Receive;
import akka.actor.typed.javadsl.TimerScheduler;
import io.heliostat.cluster.Alarms;
import io.heliostat.cluster.heartbeat.ClusterView;
import io.heliostat.cluster.heartbeat.Seat;
import io.heliostat.transport.Transport;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps this node in an Akka cluster, and replaces the cluster's actor system when it is spent. It
 * runs in the local actor system, like the lease, and so outlasts that.
 */
public final class Membership extends AbstractBehavior<Membership.Message> {
  private static final Logger LOG = LoggerFactory.getLogger(Membership.class);
  private static final Duration TICK = Duration.ofMillis(100);
  private static final Duration RETRY = Duration.ofMillis(500);
  private static final String ALARM = "links";

  /** What it can be told. */
  public sealed interface Message {}

  /** Answered once the others need nothing more from this node to remove it. */
  public record Leave(ActorRef<Done> replyTo) implements Message {}

  /** Ends the actor system without a word to the others. */
  public record Halt(ActorRef<Done> replyTo) implements Message {}

  /** From Akka Cluster's events; {@code settled} if no member is unreachable. */
  record Seated(ClusterSystem system, Seat seat, boolean settled) implements Message {}

  /** The system was downed, removed or quarantined, or has stopped. */
  record Spent(ClusterSystem system, String reason) implements Message {}

  private enum Timer implements Message {
    LOOK,
    RESTART
  }

  /** The rest of the node. */
  public interface Surroundings {
    /** Throws {@link IllegalStateException} if the cluster port cannot be had. */
    ClusterSystem open();

    /** Starts the node's actors in a new system. */
    void attach(ClusterSystem system);

    void seated(Seat seat);

    ClusterView view();

    /** Empty for a node that a reload has just removed. */
    Optional<Address> address(String node);
  }

  private final TimerScheduler<Message> timers;
  private final Surroundings node;
  private final Alarms alarms;
  private final Islands islands = new Islands();
  private final StuckLinks stuckLinks;
  private @Nullable ClusterSystem system;
  private @Nullable ActorRef<Done> leaving;

  private Membership(
      ActorContext<Message> context,
      TimerScheduler<Message> timers,
      ClusterSystem first,
      Surroundings node,
      Alarms alarms) {
    super(context);
    this.timers = timers;
    this.node = node;
    this.alarms = alarms;
    stuckLinks =
        new StuckLinks(other -> node.address(other).filter(ClusterSystem::connects).isPresent());
    adopt(first);
    timers.startTimerWithFixedDelay(Timer.LOOK, TICK);
  }

  public static Behavior<Message> create(ClusterSystem first, Surroundings node, Alarms alarms) {
    return Behaviors.supervise(
            Behaviors.<Message>withTimers(
                timers ->
                    Behaviors.setup(
                        context -> new Membership(context, timers, first, node, alarms))))
        .onFailure(SupervisorStrategy.resume());
  }

  @Override
  public Receive<Message> createReceive() {
    return newReceiveBuilder()
        .onMessageEquals(Timer.LOOK, this::look)
        .onMessageEquals(Timer.RESTART, this::reopen)
        .onMessage(Seated.class, news -> news.system.equals(system), this::seated)
        .onMessage(Spent.class, news -> news.system.equals(system), news -> restart(news.reason))
        .onMessage(Leave.class, this::leave)
        .onMessage(Halt.class, this::halt)
        .build();
  }

  private void adopt(ClusterSystem fresh) {
    system = fresh;
    node.attach(fresh);
    fresh.reportTo(getContext().getSelf());
  }

  private Behavior<Message> seated(Seated news) {
    node.seated(news.seat);
    if (leaving != null && !(news.seat.joined() && news.settled)) {
      leaving.tell(Done.done());
    }
    return this;
  }

  private Behavior<Message> look() {
    ClusterSystem current = system;
    if (current == null || leaving != null) {
      return this;
    }
    Optional<String> deaf = stuckLinks.step(node.view(), Transport.now());
    if (deaf.isPresent()) {
      return restart("node " + deaf.get() + " does not hear it, but accepts new connections");
    }
    Islands.Action action = islands.step(node.view(), Transport.now()).orElse(null);
    if (action instanceof Islands.Join join) {
      node.address(join.node()).ifPresent(current::join);
    }
    return action instanceof Islands.Restart restart ? restart(restart.reason()) : this;
  }

  private Behavior<Message> restart(String reason) {
    if (leaving != null) {
      leaving.tell(Done.done());
      return this;
    }
    LOG.info("Restarting the cluster links of node {}: {}", node.view().self(), reason);
    return reopen();
  }

  private Behavior<Message> reopen() {
    terminate();
    try {
      adopt(node.open());
      alarms.clear(ALARM);
    } catch (RuntimeException e) {
      alarms.raise(ALARM, "the cluster links are down: " + e.getMessage());
      timers.startSingleTimer(Timer.RESTART, RETRY);
    }
    return this;
  }

  private Behavior<Message> leave(Leave request) {
    leaving = request.replyTo;
    if (system == null || !system.leave()) {
      request.replyTo.tell(Done.done());
    }
    return this;
  }

  private Behavior<Message> halt(Halt request) {
    terminate();
    request.replyTo.tell(Done.done());
    return Behaviors.stopped();
  }

  private void terminate() {
    if (system != null) {
      node.seated(Seat.NONE);
      system.terminate();
      system = null;
    }
  }
}
