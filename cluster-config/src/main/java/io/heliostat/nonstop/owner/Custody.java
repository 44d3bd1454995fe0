package io.heliostat.nonstop.owner;

import com.google.common.util.concurrent.Uninterruptibles;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.heliostat.actor.ShardInbox;
import io.heliostat.cluster.Alarms;
import io.heliostat.cluster.heartbeat.Appointment;
import io.heliostat.cluster.heartbeat.Cover;
import io.heliostat.event.TenureId;
import io.heliostat.family.Family;
import io.heliostat.nonstop.kernel.GateRules;
import io.heliostat.nonstop.kernel.PacketQueue;
import io.heliostat.nonstop.log.LogEntry;
import io.heliostat.nonstop.log.Mirroring;
import io.heliostat.session.Lease;
import io.heliostat.session.Portrait;
import io.heliostat.shard.Checkpoint;
import io.heliostat.shard.Command;
import io.heliostat.transport.SharedBuffer;
import io.heliostat.transport.Tap;
import io.heliostat.transport.Transport;
import io.netty.channel.ChannelException;
import io.netty.channel.socket.SocketChannel;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.EnumSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.function.BiConsumer;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps one tenure's connections in step with its standby, if it has one. Any thread may use it.
 *
 * <p>It never decides to go on without a standby. It reports one that does not follow, and holds
 * its output until it is {@linkplain #appoint told} that a majority knows of that.
 */
public final class Custody implements Tap.Source, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Custody.class);
  private static final long ROUND_MILLIS = 500;
  private static final long EAGER_ROUND_MILLIS = 150;
  private static final long LAST_WAIT_MILLIS = 300;

  /** A wait for the standby that is long enough to spoil a router's idea of the round trip. */
  private static final long HOLD_UP_MILLIS = 500;

  private static final Duration POLL = Duration.ofMillis(2);

  /** A longer gap between two looks at the clock is a pause of this process, not the standby's. */
  private static final long LONGEST_STEP_MILLIS = 250;

  /**
   * What it needs of its node.
   *
   * @param wake has {@link #pump} called soon
   * @param patienceMillis how far the standby may lag, if no hold time asks for less
   */
  public record Surroundings(
      Map<Family, ShardInbox> shards,
      BiConsumer<String, Mirroring> post,
      Runnable wake,
      long patienceMillis) {}

  public final TenureId tenure;

  /** That of the lease. */
  public final long epoch;

  private final Lease lease;
  private final Gate gate;
  private final Surroundings node;
  private final Set<GuardedConnection> connections = new LinkedHashSet<>();
  private final Set<Family> checking = EnumSet.noneOf(Family.class);
  private volatile GateRules rules;
  private volatile Cover cover;
  private volatile boolean vouchedFor;
  private volatile long heldUpAt = Long.MIN_VALUE;
  private @Nullable Logbook logbook;
  private long patienceMillis;
  private boolean failed;
  private boolean leaving;
  private boolean woken;
  private long clock;
  private long clockReadAt = Transport.now();
  private long roundAt;

  public Custody(
      TenureId tenure, long epoch, Lease lease, GateRules rules, Executor thread, Surroundings node)
      throws IOException {
    this.tenure = tenure;
    this.epoch = epoch;
    this.lease = lease;
    this.rules = rules;
    this.node = node;
    patienceMillis = node.patienceMillis;
    cover = new Cover(Cover.Part.PREPARING, epoch, 0);
    gate = new Gate(new PacketQueue(rules.queue()), lease, thread);
  }

  public Cover cover() {
    return cover;
  }

  /** The firewall has these by now. */
  public void setRules(GateRules installed) {
    rules = installed;
  }

  /** Whether the other nodes could elect the standby without this one. */
  public void setVouchedFor(boolean vouched) {
    vouchedFor = vouched;
  }

  boolean isVouchedFor() {
    return vouchedFor;
  }

  long heldUpAt() {
    return heldUpAt;
  }

  /** No more connections will be taken over. */
  public void restored() {
    gate.restored();
  }

  @Override
  public @Nullable Tap tap(SocketChannel channel) {
    try {
      return rules.cover(channel.localAddress(), channel.remoteAddress())
          ? new GuardedConnection(this, channel)
          : null;
    } catch (IOException | ChannelException e) {
      LOG.debug("A connection of {} cannot be protected", tenure.reflector(), e);
      return null;
    }
  }

  private long now() {
    long read = Transport.now();
    clock += Math.min(read - clockReadAt, LONGEST_STEP_MILLIS);
    clockReadAt = read;
    return clock;
  }

  /** A majority has this appointment. */
  public synchronized void appoint(Appointment standby) {
    if (logbook != null) {
      logbook.close();
      gate.judge();
    }
    logbook = standby.node().isEmpty() ? null : new Logbook(tenure, standby, gate);
    failed = false;
    checking.clear();
    review();
    wake();
  }

  /** Nothing is held back for a standby that has yet to answer. */
  private @Nullable Logbook followed() {
    return logbook != null && logbook.outflow.confirmed() > 0 && !leaving ? logbook : null;
  }

  synchronized void established(GuardedConnection connection, Portrait portrait) {
    if (connection.channel.isOpen()) {
      connection.portrait = portrait;
      connections.add(connection);
      long holdMillis = 1000L * portrait.holdSeconds();
      patienceMillis = holdMillis == 0 ? patienceMillis : Math.min(patienceMillis, holdMillis / 4);
      Optional.ofNullable(followed()).ifPresent(log -> log.attach(connection, portrait));
      review();
    }
  }

  /** Unless {@code taken}, the bytes are still in the socket. */
  synchronized void received(GuardedConnection connection, ByteBuffer bytes, boolean taken) {
    if (logbook != null && connection.logged != null) {
      logbook.received(connection.logged, bytes);
      wake();
    }
    connection.read += taken ? bytes.remaining() : 0;
  }

  synchronized void send(
      GuardedConnection connection, SharedBuffer chunk, int[] bounds, Runnable enqueue) {
    if (!leaving) {
      for (int i = 0; i < bounds.length; i += 2) {
        connection.sent += bounds[i + 1] - bounds[i];
      }
      if (logbook != null && connection.logged != null) {
        logbook.sent(connection.logged, chunk, bounds);
        wake();
      }
      enqueue.run();
    }
  }

  synchronized void send(GuardedConnection connection, byte[] message, Runnable enqueue) {
    if (!leaving) {
      connection.sent += message.length;
      if (logbook != null && connection.logged != null) {
        logbook.sent(connection.logged, message);
        wake();
      }
      enqueue.run();
    }
  }

  /** False if the peer must not hear of it, because the connection may go on elsewhere. */
  @CanIgnoreReturnValue
  synchronized boolean ending(GuardedConnection connection) {
    if (connection.logged != null && (leaving || !lease.isHeld())) {
      return false;
    }
    connections.remove(connection);
    if (logbook != null && connection.logged != null) {
      logbook.ended(connection.logged);
      wake();
    }
    return true;
  }

  private void wake() {
    if (logbook != null && logbook.outflow.isLarge()) {
      logbook.endBatch(now());
    }
    if (!woken) {
      woken = true;
      node.wake.run();
    }
  }

  /** Does what is due, and sends what is ready. Call it often. */
  public void pump() {
    List<Mirroring.Part> parts;
    String standby;
    synchronized (this) {
      woken = false;
      long now = now();
      if (logbook != null && followed() != null && logbook.outflow.lag(now) > HOLD_UP_MILLIS) {
        heldUpAt = Transport.now();
      }
      if (logbook == null || failed) {
        return;
      }
      standby = logbook.standby.node();
      if (logbook.outflow.lag(now) > patienceMillis) {
        fail("it has not followed for " + logbook.outflow.lag(now) + " ms");
        return;
      }
      if (followed() != null
          && now - roundAt
              >= (cover.part() == Cover.Part.READY ? ROUND_MILLIS : EAGER_ROUND_MILLIS)) {
        roundAt = now;
        beginRound(logbook);
      }
      if (logbook.outflow.isRipe()) {
        logbook.endBatch(now);
      }
      parts = logbook.outflow.due(now);
    }
    parts.forEach(part -> node.post.accept(standby, part));
  }

  private void beginRound(Logbook log) {
    log.noteAcknowledgements();
    if (checking.isEmpty()) {
      checking.addAll(log.beginRound());
      for (Family family : checking) {
        Objects.requireNonNull(node.shards.get(family))
            .submit(
                new Command.TakeCheckpoint(tenure, checkpoint -> checked(log, family, checkpoint)));
      }
    }
  }

  /** Once output is being dropped, a shard's idea of what it has sent is wrong. */
  private synchronized void checked(Logbook log, Family family, Checkpoint checkpoint) {
    if (log.equals(logbook) && !leaving) {
      checking.remove(family);
      log.outflow.add(new LogEntry.Checked(family, checkpoint));
      wake();
    }
  }

  private void fail(String why) {
    if (logbook != null && !failed) {
      LOG.warn(
          "Node {} cannot stay the standby of {}: {}",
          logbook.standby.node(),
          tenure.reflector(),
          Alarms.printable(why));
      failed = true;
      logbook.mirrored(Set.of());
      review();
    }
  }

  /** Takes an answer of the standby. */
  public synchronized void hear(Mirroring answer) {
    Logbook log = logbook;
    if (log == null || failed || !log.outflow.id.equals(answer.log())) {
      return;
    }
    if (answer instanceof Mirroring.Receipt receipt) {
      boolean first = followed() == null;
      log.confirm(receipt.parts(), now());
      gate.judge();
      if (first && followed() != null) {
        connections.forEach(each -> log.attach(each, Objects.requireNonNull(each.portrait)));
        review();
      }
      if (log.outflow.isRipe() || log.outflow.made() > log.outflow.confirmed()) {
        wake();
      }
    } else if (answer instanceof Mirroring.Status status) {
      log.mirrored(status.sessions());
      review();
    } else if (answer instanceof Mirroring.Refusal refusal) {
      fail(refusal.why());
    }
  }

  private void review() {
    boolean ready =
        followed() != null
            && connections.stream().allMatch(each -> each.mirrored || each.isHopeless());
    Cover.Part part = failed ? Cover.Part.FAILED : ready ? Cover.Part.READY : Cover.Part.PREPARING;
    cover = new Cover(part, epoch, logbook == null ? 0 : logbook.standby.version());
  }

  /**
   * Stops all output, and waits briefly for the peers to acknowledge it and for the standby to hear
   * of that. The connections that the standby could take over will then close without a word.
   */
  public void leave() {
    Logbook log;
    synchronized (this) {
      log = followed();
      List.copyOf(connections).stream().filter(each -> !each.mirrored).forEach(this::ending);
      leaving = true;
    }
    if (log != null) {
      await(log::noteAcknowledgements);
      gate.freeze();
      long last;
      synchronized (this) {
        log.endBatch(now());
        last = log.outflow.made();
        wake();
      }
      await(() -> log.outflow.confirmed() >= last);
    }
  }

  private void await(BooleanSupplier condition) {
    for (long end = Transport.now() + LAST_WAIT_MILLIS; lease.isHeld() && Transport.now() < end; ) {
      synchronized (this) {
        if (failed || condition.getAsBoolean()) {
          return;
        }
      }
      Uninterruptibles.sleepUninterruptibly(POLL);
    }
  }

  /** Call once the sockets are closed. */
  @Override
  public void close() {
    gate.close();
  }
}
