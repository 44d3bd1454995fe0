package io.heliostat.export;

import io.heliostat.decision.Viewpoint;
import io.heliostat.event.RibEvent;
import io.heliostat.rib.Rib;
import io.heliostat.rib.RouteTable;
import io.heliostat.settings.RoutingSettings;
import io.heliostat.topology.Costs;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Everything that one table sends: a Loc-RIB for each viewpoint in use, and their update groups.
 */
public final class Exports {
  /** What makes peers need a Loc-RIB of their own. */
  private record Key(List<String> locations, int paths, boolean constrained) {}

  private final Rib rib;
  private final RouteTable table;
  private final RoutingSettings routing;
  private final Map<Key, Dissemination> byKey = new LinkedHashMap<>();
  private final Chunk.Factory chunks;

  /** Made on first use: most families of a node are idle, and its buffers are large. */
  private @Nullable SliceWriter writer;

  public Exports(Rib rib, RoutingSettings routing, Chunk.Factory chunks) {
    this.rib = rib;
    this.table = rib.table();
    this.routing = routing;
    this.chunks = chunks;
  }

  /** Where peers of this profile see the table from. */
  public static Viewpoint viewpoint(
      RibEvent.TopologySet topology, List<String> locations, int paths) {
    Costs costs =
        topology.topology().costsFrom(locations.isEmpty() ? topology.location() : locations);
    return new Viewpoint(costs, paths);
  }

  public void join(Recipient recipient, ExportProfile profile) {
    byKey
        .computeIfAbsent(
            new Key(profile.locations(), profile.paths(), profile.constrained()),
            key ->
                new Dissemination(
                    table.paths(),
                    viewpoint(rib.topology(), key.locations, key.paths),
                    key.constrained))
        .join(recipient, profile, () -> exporter(profile));
  }

  private Exporter exporter(ExportProfile profile) {
    return new Exporter(table.paths(), routing, rib.policies(), profile);
  }

  public void leave(Recipient recipient) {
    groupOf(recipient).home.leave(recipient);
    byKey.values().removeIf(dissemination -> dissemination.groups.isEmpty());
  }

  private static UpdateGroup groupOf(Recipient recipient) {
    return Objects.requireNonNull(recipient.group);
  }

  private static UpdateGroup alone(Recipient recipient) {
    return groupOf(recipient).home.isolate(List.of(recipient));
  }

  /** Whether the peer's Loc-RIB has been worked out in full. */
  public boolean isSettled(Recipient recipient) {
    return groupOf(recipient).home.routes.isSettled();
  }

  /** Sends End-of-RIB after all that is due now. */
  public void endOfRib(Recipient recipient) {
    recipient.oweEndOfRib(table.paths().family());
    groupOf(recipient).owesMarkers = true;
  }

  /** RFC 2918 section 4. */
  public void refresh(Recipient recipient) {
    UpdateGroup group = alone(recipient);
    recipient.beginRefresh(table.paths().family());
    group.owesMarkers = true;
    group.state.resendAll();
  }

  public void setFilter(Recipient recipient, TargetFilter filter) {
    if (!filter.equals(recipient.filter())) {
      UpdateGroup group = alone(recipient);
      group.home.setFilter(group, filter);
    }
  }

  public void setPolicy(Recipient recipient, String name) {
    ExportProfile profile = groupOf(recipient).exporter.profile();
    if (!name.equals(profile.policy())) {
      UpdateGroup group = alone(recipient);
      group.home.setExporter(group, exporter(profile.withPolicy(name)));
    }
  }

  /** Takes up the table's present policies and topology. */
  public void rulesChanged() {
    byKey.forEach(
        (key, dissemination) -> {
          dissemination.routes.setCosts(
              viewpoint(rib.topology(), key.locations, key.paths).costs());
          for (UpdateGroup group : dissemination.groups) {
            dissemination.setExporter(group, exporter(group.exporter.profile()));
          }
        });
  }

  /**
   * Decides what the table has touched, and ends its batch. True if a Loc-RIB has more to work out.
   */
  public boolean decide(int effort) {
    boolean more = false;
    for (Dissemination dissemination : byKey.values()) {
      dissemination.update(table.touched(), effort);
      more |= !dissemination.routes.isSettled();
    }
    table.endBatch();
    return more;
  }

  /** Sends about {@code effort} entries from each Loc-RIB. True if more can be sent at once. */
  public boolean send(int effort) {
    boolean more = false;
    for (Dissemination dissemination : byKey.values()) {
      if (writer == null) {
        writer = new SliceWriter(table.paths(), chunks);
      }
      more |= dissemination.send(writer, effort);
    }
    return more;
  }

  /** Frees up to about {@code most} prefixes that have no path and that no peer holds. */
  public void reclaim(int most) {
    byKey
        .values()
        .forEach(dissemination -> dissemination.routes.reclaim(dissemination::held, most));
    table.reclaim(
        word -> {
          long needed = 0;
          for (Dissemination dissemination : byKey.values()) {
            needed |= dissemination.routes.neededPrefixes(word, dissemination::held);
          }
          return needed;
        },
        most);
  }

  public int groupCount() {
    return byKey.values().stream().mapToInt(dissemination -> dissemination.groups.size()).sum();
  }

  /** How often a route has been held back because no message of the peer's size could carry it. */
  public long oversized() {
    return writer == null ? 0 : writer.oversized();
  }
}
