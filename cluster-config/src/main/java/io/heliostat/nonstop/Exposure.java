package io.heliostat.nonstop;

import io.heliostat.actor.Reflector;
import io.heliostat.cluster.heartbeat.ClusterView;
import io.heliostat.cluster.heartbeat.Cover;
import io.heliostat.event.TenureId;
import io.heliostat.net.Addresses;
import io.heliostat.shard.SessionKey;
import io.heliostat.transport.Connection;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** Tells an operator of sessions that should survive their node and would not, and why. */
final class Exposure {
  /** Longer than a new session, or a new standby, takes to be protected. */
  private static final long GRACE_MILLIS = 10_000;

  private Map<SessionKey, Long> exposedSince = Map.of();

  List<String> alarms(List<Reflector.Report> reports, ClusterView view, long now) {
    Map<SessionKey, Long> exposed = new HashMap<>();
    Map<TenureId, List<Connection>> overdue = new TreeMap<>();
    for (Reflector.Report report : reports) {
      SessionKey key = report.key();
      Connection connection = report.connection();
      if (key != null && connection != null && !connection.isProtected()) {
        long since = exposedSince.getOrDefault(key, now);
        exposed.put(key, since);
        if (now - since >= GRACE_MILLIS) {
          overdue.computeIfAbsent(key.tenure(), unused -> new ArrayList<>()).add(connection);
        }
      }
    }
    exposedSince = exposed;
    // Without their number, which would make a new alarm of each change.
    return overdue.entrySet().stream()
        .map(
            each ->
                "%s of %s would not survive the loss of node %s: %s"
                    .formatted(
                        each.getValue().size() == 1
                            ? "the session with "
                                + Addresses.format(each.getValue().get(0).remote())
                            : "sessions",
                        each.getKey().reflector(),
                        view.self(),
                        cause(each.getKey(), each.getValue(), view)))
        .toList();
  }

  private static String cause(TenureId tenure, List<Connection> connections, ClusterView view) {
    String name = tenure.reflector();
    long epoch = view.own().stance(name).epoch();
    Optional<Cover> own = view.cover(view.self(), name);
    Optional<String> standby = view.standby(name);
    if (own.isEmpty()) {
      return "non-stop routing is off on this node";
    } else if (!own.get().isOwnerIn(epoch)) {
      return "non-stop was turned on while this node served it, and takes effect once it has been moved";
    } else if (!view.reports().values().stream().allMatch(report -> report.seat().current())) {
      return "a node still runs an earlier release";
    } else if (standby.isEmpty()) {
      return "no other node is fit to be its standby";
    } else if (!view.othersVouchFor(name, epoch)) {
      return "the other nodes would have no majority for the standby " + standby.get();
    } else if (connections.stream().allMatch(connection -> connection.tap() == null)) {
      return "it does not run from one of the reflector's listen addresses";
    }
    return "the standby "
        + standby.get()
        + " could not take over; its file may differ or its tables lag, or a peer has a disabled family or reads nothing";
  }
}
