package io.heliostat.actor;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import io.heliostat.decision.Feasibility;
import io.heliostat.rib.Paths;
import io.heliostat.session.FlowGate;
import io.heliostat.transport.Transport;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Reviews a {@link FlowGate} whenever its rules or the unicast table have changed. */
final class FlowReviews {
  private static final long SHORTEST_PAUSE_MS = 100;

  /** A review walks the table. Pausing for a multiple of its time bounds the load on the node. */
  private static final int PAUSE_FACTOR = 10;

  private static final Executor WALKER =
      Executors.newSingleThreadExecutor(
          new ThreadFactoryBuilder().setNameFormat("flowspec").setDaemon(true).build());

  final FlowGate gate;
  private final @Nullable ShardInbox unicast;
  private final Executor session;
  private final PeerLog log;
  private long reviewedVersion = -1;
  private boolean running;

  /** {@code session} runs tasks on the session's actor, for as long as the session lasts. */
  FlowReviews(FlowGate gate, @Nullable ShardInbox unicast, Executor session, PeerLog log) {
    this.gate = gate;
    this.unicast = unicast;
    this.session = session;
    this.log = log;
  }

  /** Call when the gate has been given something. */
  void wake() {
    if (!running) {
      poll();
    }
  }

  private void poll() {
    long version = unicast == null ? 0 : unicast.summary().version();
    running = !gate.isIdle();
    if (running && (gate.hasNews() || version != reviewedVersion)) {
      reviewedVersion = version;
      review();
    } else if (running) {
      pause(0);
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The last stage takes any failure.
  private void review() {
    long began = Transport.now();
    FlowGate.Review review = gate.beginReview();
    CompletableFuture<Optional<Paths>> table =
        unicast == null
            ? CompletableFuture.completedFuture(Optional.empty())
            : unicast.ask(shard -> Optional.of(shard.rib().routes().freeze()));
    table
        .thenApplyAsync(paths -> new Feasibility(review.claims(), paths.orElse(null)), WALKER)
        .whenCompleteAsync(
            (verdicts, failure) -> {
              if (failure == null) {
                gate.conclude(review, verdicts);
              } else {
                reviewedVersion = -1;
                log.problem("its FlowSpec rules could not be checked: " + failure);
              }
              pause(PAUSE_FACTOR * (Transport.now() - began));
            },
            session);
  }

  private void pause(long millis) {
    CompletableFuture.delayedExecutor(
            Math.max(millis, SHORTEST_PAUSE_MS), TimeUnit.MILLISECONDS, session)
        .execute(this::poll);
  }
}
