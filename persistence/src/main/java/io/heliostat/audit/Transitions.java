package io.heliostat.audit;

import com.google.common.collect.Sets;
import io.heliostat.decision.Decision;
import io.heliostat.event.RibEvent;
import io.heliostat.net.Addresses;
import io.heliostat.rib.LoopedRoutes;
import io.heliostat.rib.Paths;
import io.heliostat.rib.Phase;
import io.heliostat.rib.Rib;
import io.heliostat.rib.Source;
import io.heliostat.settings.RoutingSettings;
import io.heliostat.shard.Rejections;
import io.heliostat.storage.Bits;
import io.heliostat.view.RouteQuery;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Replays a period, all families in order of time, and gives each step that each prefix took. */
final class Transitions {
  /** The paths of one prefix around one event. They may be the same. */
  record Transition(
      long time,
      String cause,
      @Nullable RoutingSettings routing,
      List<HeldPath> before,
      List<HeldPath> after) {}

  private final RouteQuery query;
  private final Consumer<Transition> each;
  private final List<Replay> replays = new ArrayList<>();
  private final Period period;
  private final Share share;
  private @Nullable ExportChanges exports;

  /** It leaves out prefixes that the query cannot select. The caller filters the paths. */
  Transitions(Inquiry inquiry, Period period, RouteQuery query, Consumer<Transition> each) {
    this.query = query;
    this.each = each;
    this.period = period;
    this.share = inquiry.share;
    for (Timeline line : inquiry.lines(query)) {
      inquiry.cover(period, line);
      replays.add(
          Replay.upTo(period.from() - 1, line, Lens.of(line.family, query), inquiry.remarks));
    }
  }

  /** Gives the tables at the start of the period, as if they had just been sent. */
  void startingTables() {
    long start =
        Math.max(
            period.from(),
            replays.stream().mapToLong(replay -> replay.line.start()).min().orElseThrow());
    for (Replay replay : replays) {
      Paths paths = replay.rib().table().paths();
      Decision decision = HeldPath.decision(paths, replay.rib().topology());
      for (int prefix = 1; prefix < paths.prefixLimit(); prefix++) {
        give(replay, start, "table", List.of(), HeldPath.of(paths, decision, prefix));
      }
    }
  }

  /** Shows each event that is not about routes to this watcher too. */
  void watch(ExportChanges watcher) {
    exports = watcher;
  }

  void run() {
    while (true) {
      Replay next = Replay.earliest(replays, period.to());
      if (next == null) {
        return;
      }
      step(next, next.next());
      next.rib().table().endBatch();
    }
  }

  private void step(Replay replay, Timeline.Logged logged) {
    RibEvent event = logged.event();
    Sessions.Batch batch = replay.sessions.batchOf(event);
    if (!share.has(logged)) {
      replay.apply(event);
    } else if (event.routeBytes() == 0) {
      general(replay, logged);
    } else if (batch == null
        || !(event instanceof RibEvent.Written written)
        // Another peer's update can make a path the best, or end that.
        || (!query.bestOnly() && !query.takesFrom(batch.session().address()))) {
      replay.apply(event);
    } else if (replay.admit(written)) {
      routes(replay, logged.time(), batch);
    }
  }

  /** One route at a time, so that a flap within one batch shows. */
  private void routes(Replay replay, long time, Sessions.Batch batch) {
    Rib rib = replay.rib();
    Paths paths = rib.table().paths();
    Decision decision = HeldPath.decision(paths, rib.topology());
    String cause = "update from " + Addresses.format(batch.session().address());
    Source source = rib.source(batch.tenure(), batch.session().number());
    Rejections rules = new Rejections(paths, rib.nodePolicies());
    replay.eachRoute(
        batch,
        (nlri, single) -> {
          byte[] key = nlri.key.toArray();
          List<HeldPath> before = HeldPath.of(paths, decision, rib.table().find(key));
          addLoop(paths, source, key, replay.pathId(), before);
          rib.applyPart(batch.tenure(), batch.session().number(), single);
          List<HeldPath> after = HeldPath.of(paths, decision, rules, rib.table().find(key));
          addLoop(paths, source, key, replay.pathId(), after);
          give(replay, time, cause, before, after);
        });
  }

  private static void addLoop(
      Paths paths, @Nullable Source source, byte[] key, int pathId, List<HeldPath> held) {
    LoopedRoutes.Looped looped = source == null ? null : source.loops().get(key, pathId);
    if (source != null && looped != null) {
      held.add(HeldPath.of(paths, source, looped));
    }
  }

  /** Gives the looped routes that have gone with their session. */
  private void endLoops(Replay replay, Paths old, long time, String cause) {
    for (Source was : old.sources()) {
      Source now =
          was.loops().all().isEmpty()
              ? was
              : replay.rib().source(was.tenure(), was.session().number());
      if (now == null || now.phase() != Phase.LIVE) {
        was.loops()
            .all()
            .forEach(
                looped ->
                    give(replay, time, cause, List.of(HeldPath.of(old, was, looped)), List.of()));
      }
    }
  }

  private void general(Replay replay, Timeline.Logged logged) {
    Rib rib = replay.rib();
    Paths paths = rib.table().paths();
    Paths old = rib.routes().freeze();
    RibEvent.TopologySet oldTopology = rib.topology();
    String cause = Causes.of(logged.event(), replay);
    Runnable afterwards = exports == null ? () -> {} : exports.before(replay, logged, cause);
    replay.apply(logged.event());
    endLoops(replay, old, logged.time(), cause);
    Bits touched = rib.table().touched();
    touchChangesOfFreshness(old, replay, touched);
    boolean all = logged.event() instanceof RibEvent.TopologySet;
    if (touched.isEmpty() && !all) {
      afterwards.run();
      return;
    }
    Decision before = HeldPath.decision(old, oldTopology);
    Decision after = HeldPath.decision(paths, rib.topology());
    Rejections rules = new Rejections(paths, rib.nodePolicies());

    for (int prefix = all ? 1 : touched.next(0);
        prefix != Bits.NONE && prefix < paths.prefixLimit();
        prefix = all ? prefix + 1 : touched.next(prefix + 1)) {
      give(
          replay,
          logged.time(),
          cause,
          HeldPath.of(old, before, prefix),
          HeldPath.of(paths, after, rules, prefix));
    }
    afterwards.run();
  }

  /** The table itself passes over paths that go stale or live again and still count as before. */
  private static void touchChangesOfFreshness(Paths old, Replay replay, Bits touched) {
    Set<Source> changed = Sets.newIdentityHashSet();
    for (Source was : old.sources()) {
      Source now = replay.rib().source(was.tenure(), was.session().number());
      if (now != null && now.phase() != was.phase()) {
        changed.add(was);
      }
    }
    for (int prefix = 1; !changed.isEmpty() && prefix < old.prefixLimit(); prefix++) {
      for (int path = old.first(prefix); path != 0; path = old.next(path)) {
        if (changed.contains(old.source(path))) {
          touched.add(prefix);
        }
      }
    }
  }

  private void give(
      Replay replay, long time, String cause, List<HeldPath> before, List<HeldPath> after) {
    if (!before.isEmpty() || !after.isEmpty()) {
      each.accept(new Transition(time, cause, replay.rib().routing(), before, after));
    }
  }
}
