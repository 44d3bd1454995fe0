package io.heliostat.forecast;

import io.heliostat.decision.PathChoice;
import io.heliostat.export.DefaultRoute;
import io.heliostat.export.ExportProfile;
import io.heliostat.export.Exporter;
import io.heliostat.export.Exports;
import io.heliostat.export.TargetFilter;
import io.heliostat.family.Family;
import io.heliostat.family.Nlri;
import io.heliostat.net.Addresses;
import io.heliostat.net.Bytes;
import io.heliostat.rib.Paths;
import io.heliostat.shard.RouteSelector;
import io.heliostat.view.AttributeText;
import io.heliostat.view.Route;
import io.heliostat.view.RouteQuery;
import io.heliostat.wire.Attribute;
import io.heliostat.wire.AttributeSet;
import java.net.InetAddress;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/**
 * What the peers of one profile are due, before their own routes and route targets are taken out.
 */
@SuppressWarnings("ByteBufferBackingArray") // Each buffer wraps a whole array.
final class Outgoing {
  private static final ByteBuffer NO_TARGETS = ByteBuffer.wrap(new byte[1]);

  /**
   * All that decides which of those peers get a route.
   *
   * @param sender the router that is not sent it back; zero for none
   * @param targets a set of attributes with its extended communities alone
   */
  record Reach(int sender, ByteBuffer targets) {
    boolean includes(int router, TargetFilter filter) {
      return router != sender
          && (filter.everything()
              || filter.matches(new AttributeSet().wrap(targets.array(), 0, targets.capacity())));
    }
  }

  /**
   * One route.
   *
   * @param path zero for the default route that the configuration gives
   * @param identity the same for one path with and without ADD-PATH
   */
  record Item(
      int prefix,
      int path,
      int pathId,
      int identity,
      Reach reach,
      ByteBuffer attributes,
      ByteBuffer labels) {
    boolean looksLike(Item other) {
      return attributes.equals(other.attributes) && labels.equals(other.labels);
    }
  }

  private final FrozenTable table;
  private final Paths paths;
  private final boolean byTargets;
  private final PathChoice choice;
  private final Exporter exporter;
  private final RouteQuery query;
  private final RouteSelector selector;
  private final Nlri nlri = new Nlri();
  private final AttributeSet stored = new AttributeSet();

  Outgoing(FrozenTable table, String node, ExportProfile profile, int receiver, RouteQuery query) {
    this.query = query;
    this.selector = new RouteSelector(table.paths().family(), query);
    this.table = table;
    this.paths = table.paths();
    this.byTargets = profile.constrained();
    this.choice =
        new PathChoice(
            paths,
            Exports.viewpoint(table.topology(), profile.locations(), profile.paths())
                .withReceiver(receiver));
    this.exporter =
        new Exporter(paths, table.routing(), table.policies().of(node), table.topology(), profile);
  }

  /** {@code prefix} is zero for one that the table lacks. */
  List<Item> of(int prefix, boolean isDefault) {
    List<Item> items = new ArrayList<>(2);
    DefaultRoute given = isDefault ? exporter.defaultRoute() : null;
    if (given != null) {
      Reach all = new Reach(0, NO_TARGETS);
      items.add(
          new Item(
              0, 0, given.pathId(), -1, all, copy(given.attributes()), ByteBuffer.allocate(0)));
    }
    for (int i = 0, count = prefix == 0 ? 0 : choice.choose(prefix); i < count; i++) {
      int path = choice.path(i);
      paths.read(prefix, paths.payload(path), nlri);
      AttributeSet sent = exporter.due(paths, path, nlri, 0, TargetFilter.EVERYTHING);
      if (sent != null) {
        Reach reach = new Reach(exporter.echoes() ? 0 : paths.source(path).router(), targets(path));
        items.add(
            new Item(
                prefix,
                path,
                choice.identifier(i),
                paths.identifier(path),
                reach,
                copy(sent),
                ByteBuffer.wrap(nlri.payload.toArray())));
      }
    }
    return items;
  }

  /** Whether it passes the query's filters. */
  boolean isWanted(Item item) {
    InetAddress sender = query.receivedFrom();
    if (item.path == 0) {
      nlri.clear();
      nlri.key.put(DefaultRoute.key());
    } else {
      paths.read(item.prefix, paths.payload(item.path), nlri);
    }
    return selector.names(nlri)
        && selector.passes(
            nlri, stored.wrap(item.attributes.array(), 0, item.attributes.capacity()))
        && (sender == null
            || (item.path != 0 && sender.equals(paths.source(item.path).session().address())))
        && (!query.bestOnly()
            || item.path == 0
            || item.path == choice.decision().best(item.prefix));
  }

  private ByteBuffer targets(int path) {
    if (!byTargets) {
      return NO_TARGETS;
    }
    paths.attributeTable().read(paths.attributes(path), stored);
    int at = stored.find(Attribute.EXTENDED_COMMUNITIES);
    return at == AttributeSet.ABSENT
        ? NO_TARGETS
        : ByteBuffer.wrap(
            new Bytes()
                .put8(0)
                .put(stored.array(), at, Attribute.end(stored.array(), at) - at)
                .toArray());
  }

  private static ByteBuffer copy(AttributeSet set) {
    return ByteBuffer.wrap(Arrays.copyOfRange(set.array(), set.start(), set.end()));
  }

  Route route(Item item, String reflector) {
    AttributeSet set =
        new AttributeSet().wrap(item.attributes.array(), 0, item.attributes.capacity());
    if (item.path != 0) {
      return table
          .search()
          .route(item.prefix, item.path, item.pathId, choice.decision().best(item.prefix), set);
    }
    Family family = paths.family();
    return new Route(
        family,
        family.afi() == 1 ? "0.0.0.0/0" : "::/0",
        Map.of(),
        Addresses.of(new byte[4]),
        reflector,
        Integer.toUnsignedLong(item.pathId),
        true,
        false,
        Route.Freshness.LIVE,
        AttributeText.of(family.format(), set));
  }
}
