package io.heliostat.audit;

import static io.heliostat.event.RibEvent.NEVER;

import com.google.common.collect.Sets;
import com.google.common.primitives.Ints;
import io.heliostat.audit.Receivers.Receiver;
import io.heliostat.event.RibEvent;
import io.heliostat.event.Session;
import io.heliostat.export.DefaultRoute;
import io.heliostat.family.Family;
import io.heliostat.family.Nlri;
import io.heliostat.rib.Paths;
import io.heliostat.rib.Rib;
import io.heliostat.settings.RoutingSettings;
import io.heliostat.shard.RouteSearch;
import io.heliostat.shard.RouteSelector;
import io.heliostat.storage.Bits;
import io.heliostat.view.Route;
import io.heliostat.view.RouteQuery;
import java.net.InetAddress;
import java.util.HashMap;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Replays a period, and gives each change in what each peer was due. */
final class Deliveries {
  /** One route as one peer sees it, before and after. */
  record Delivery(long time, String cause, Receiver to, Difference difference) {}

  /** About what a route takes as text. */
  private static final int ROUTE_BYTES = 1024;

  private final RouteQuery query;
  private final Period period;
  private final Share share;
  private final Receivers receivers;
  private final Map<Replay, Table> tables = new LinkedHashMap<>();

  Deliveries(Inquiry inquiry, Period period, RouteQuery query) {
    this.query = query;
    this.period = period;
    this.share = inquiry.share;
    this.receivers = new Receivers(inquiry, query);
    for (Timeline line : inquiry.lines(query)) {
      inquiry.cover(period, line);
      Replay replay =
          Replay.upTo(period.from() - 1, line, Lens.of(line.family, query), inquiry.remarks);
      tables.put(replay, new Table(replay));
    }
  }

  /** Gives what the peers were due when the period began, and then the changes. */
  void run(Consumer<Delivery> atStart, Consumer<Delivery> each) {
    tables.values().forEach(table -> table.settle(period.from() - 1, atStart));
    while (true) {
      Replay next = Replay.earliest(tables.keySet(), period.to());
      long time = Math.min(receivers.nextChange(), next == null ? NEVER : next.nextTime());
      if (time == NEVER || time > period.to()) {
        if (share.equals(Share.ALONE)) { // Another part of a shared answer may have the session.
          receivers.remarkIfAbsent();
        }
        return;
      }
      // A reflector sends only the net result of the events that it takes in together.
      while (receivers.nextChange() == time) {
        for (InetAddress peer : receivers.step()) {
          tables.values().forEach(table -> table.peers.put(peer, "its route targets changed"));
        }
      }
      for (Table table : tables.values()) {
        boolean asked = table.advance(time);
        table.settle(time, asked ? each : unused -> {});
      }
    }
  }

  private final class Table {
    private final Replay replay;

    /** Whether the query selects the default route that a peer can be sent without any path. */
    private final boolean withDefault;

    private final Map<Receiver, Map<String, List<Route>>> held = new LinkedHashMap<>();
    private Map<Receiver, View.Viewer> viewers = Map.of();

    // What has to be looked at again, with its cause.
    private final Map<Integer, String> prefixes = new TreeMap<>();
    private final Map<InetAddress, String> peers = new HashMap<>();
    private @Nullable String everything = "";
    private boolean sessionsChanged = true;

    Table(Replay replay) {
      this.replay = replay;
      Nlri key = new Nlri();
      key.key.put(DefaultRoute.key());
      Family family = replay.line.family;
      this.withDefault = family.safi() == 1 && new RouteSelector(family, query).passesKey(key);
    }

    /** Applies the events of one millisecond. False if they are left to another node's answer. */
    boolean advance(long time) {
      boolean asked = share.cut().has(time);
      while (replay.hasNext() && replay.nextTime() == time) {
        Rib before = replay.rib();
        Timeline.Logged logged = replay.next();
        RibEvent event = logged.event();
        String cause = Causes.of(event, replay);
        replay.apply(event);
        asked = share.has(logged);
        Bits touched = replay.rib().table().touched();
        for (int prefix = touched.next(0); prefix != Bits.NONE; prefix = touched.next(prefix + 1)) {
          prefixes.put(prefix, cause);
        }
        replay.rib().table().endBatch();
        Session session = replay.sessions.sessionOf(event);
        if (!replay.rib().equals(before)) {
          everything = "events are missing from the log";
        } else if (event.routeBytes() > 0 || event instanceof RibEvent.Clock) {
          continue;
        } else if (session != null) {
          peers.putIfAbsent(session.address(), cause);
        } else {
          everything = cause;
        }
        sessionsChanged = true;
      }
      return asked;
    }

    void settle(long time, Consumer<Delivery> each) {
      Rib rib = replay.rib();
      RoutingSettings routing = rib.routing();
      boolean changed = everything != null || !prefixes.isEmpty() || !peers.isEmpty();
      if (routing != null
          && changed
          && (withDefault || rib.table().prefixCount() > 0 || !held.isEmpty())) {
        viewers = sessionsChanged ? receivers.of(rib) : viewers;
        sessionsChanged = false;
        RouteSearch search = new RouteSearch(rib, routing, query);
        for (Receiver to : Sets.union(viewers.keySet(), held.keySet()).immutableCopy()) {
          settle(to, search, time, each);
        }
      }
      prefixes.clear();
      peers.clear();
      everything = null;
    }

    private void settle(Receiver to, RouteSearch search, long time, Consumer<Delivery> each) {
      String whole = peers.containsKey(to.address()) ? peers.get(to.address()) : everything;
      if (whole == null && prefixes.isEmpty()) {
        return;
      }
      View.Viewer viewer = viewers.get(to);
      IntFunction<List<Route>> due =
          viewer == null ? prefix -> List.of() : receivers.due(search, viewer, time);
      Map<String, List<Route>> had = held.computeIfAbsent(to, unused -> new LinkedHashMap<>());
      Set<String> gone = whole == null ? new HashSet<>() : new LinkedHashSet<>(had.keySet());
      Paths paths = search.paths();
      for (int prefix :
          whole == null
              ? Ints.toArray(prefixes.keySet())
              : IntStream.range(withDefault ? RouteSearch.DEFAULT_ROUTE : 1, paths.prefixLimit())
                  .toArray()) {
        // A learned default route and our own have the same key.
        String key =
            (prefix == RouteSearch.DEFAULT_ROUTE ? "own " : "")
                + HexFormat.of().formatHex(search.keyOf(prefix).key.toArray());
        List<Route> routes = due.apply(prefix);
        List<Route> old = routes.isEmpty() ? had.remove(key) : had.put(key, routes);
        gone.remove(key);
        replay.guardHeap(ROUTE_BYTES * routes.size());
        String cause = Objects.requireNonNull(whole == null ? prefixes.get(prefix) : whole);
        changes(old == null ? List.of() : old, routes)
            .forEach(change -> each.accept(new Delivery(time, cause, to, change)));
      }
      for (String key : gone) {
        changes(Objects.requireNonNull(had.remove(key)), List.of())
            .forEach(
                change ->
                    each.accept(new Delivery(time, Objects.requireNonNull(whole), to, change)));
      }
      if (had.isEmpty()) {
        held.remove(to);
      }
    }
  }

  /** Only those that the peer would see: it cannot tell which of two equal paths it is sent. */
  static List<Difference> changes(List<Route> before, List<Route> after) {
    return Difference.between(before, after, Route::pathId).stream()
        .filter(
            change ->
                change.before() == null
                    || change.after() == null
                    || !change.before().attributes().equals(change.after().attributes())
                    || !change.before().details().equals(change.after().details()))
        .toList();
  }
}
