package io.heliostat.audit;

import static io.heliostat.event.RibEvent.NEVER;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.heliostat.event.RibEvent;
import io.heliostat.event.Session;
import io.heliostat.event.TenureId;
import io.heliostat.event.TenureState;
import io.heliostat.export.TargetFilter;
import io.heliostat.net.Addresses;
import io.heliostat.rib.Paths;
import io.heliostat.rib.Rib;
import io.heliostat.rib.Source;
import io.heliostat.shard.RouteSearch;
import io.heliostat.view.Route;
import io.heliostat.view.RouteQuery;
import java.net.InetAddress;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The peers that a replayed table is being sent to, with the route targets that they ask for. */
final class Receivers {
  /** One peer of one reflector. It outlasts a session. */
  record Receiver(String reflector, InetAddress address) {}

  private final Inquiry inquiry;
  private final @Nullable InetAddress only;
  private final Map<InetAddress, Map<TenureId, TargetFilter>> filters = new HashMap<>();
  private @Nullable Replay memberships;
  private boolean looked;
  private boolean anyFound;

  Receivers(Inquiry inquiry, RouteQuery query) {
    this.inquiry = inquiry;
    this.only = query.advertisedTo();
  }

  /** The sessions of a node that is lost are taken to have ended with it. */
  Map<Receiver, View.Viewer> of(Rib rib) {
    Set<TenureId> lost =
        rib.tenures().stream()
            .filter(state -> state.lostAt() != NEVER)
            .map(TenureState::id)
            .collect(Collectors.toSet());
    Map<Receiver, View.Viewer> found = new LinkedHashMap<>();
    for (Source source : rib.served()) {
      InetAddress address = source.session().address();
      if (!lost.contains(source.tenure()) && (only == null || only.equals(address))) {
        found.putIfAbsent(
            new Receiver(source.tenure().reflector(), address), View.Viewer.of(source));
      }
    }
    looked = true;
    anyFound |= !found.isEmpty();
    return found;
  }

  /**
   * An empty answer about a mistyped address would pass for a quiet peer. Nobody looks for peers in
   * a table that lacks the routes.
   */
  void remarkIfAbsent() {
    if (only != null && looked && !anyFound) {
      inquiry.remarks.notice(
          Addresses.format(only)
              + " had no session that could be sent these routes; 'audit events' lists the peers");
    }
  }

  /** What a peer is due of each prefix of a table, at a time no earlier than in the last call. */
  IntFunction<List<Route>> due(RouteSearch table, View.Viewer peer, long time) {
    TargetFilter filter = peer.profile().constrained() ? filterOf(peer, time) : peer.filter();
    return table.seenBy(peer.tenure(), peer.session().router(), peer.profile(), filter).routesOf();
  }

  private TargetFilter filterOf(View.Viewer peer, long time) {
    if (memberships == null) {
      memberships = Replay.upTo(time, inquiry.memberships(), null, inquiry.remarks);
    }
    while (nextChange() <= time) {
      step();
    }
    Paths paths = memberships.rib().table().paths();
    return filters
        .computeIfAbsent(peer.session().address(), address -> new HashMap<>())
        .computeIfAbsent(peer.tenure(), tenure -> peer.constrainedBy(paths).filter());
  }

  /** When a membership may next change. None is followed until {@link #due} has needed one. */
  long nextChange() {
    return memberships != null && memberships.hasNext() ? memberships.nextTime() : NEVER;
  }

  /** Applies that event, and returns the peers whose route targets it may have changed. */
  @CanIgnoreReturnValue
  Set<InetAddress> step() {
    Replay replay = Objects.requireNonNull(memberships);
    RibEvent event = replay.next().event();
    replay.apply(event);
    replay.rib().table().endBatch();
    Session session = replay.sessions.sessionOf(event);
    Set<InetAddress> changed =
        session == null ? Set.copyOf(filters.keySet()) : Set.of(session.address());
    filters.keySet().removeAll(changed);
    return changed;
  }
}
