package io.heliostat.audit;

import io.heliostat.family.Family;
import io.heliostat.shard.RouteSelector;
import io.heliostat.view.RouteQuery;
import io.heliostat.wire.AttributeSet;
import java.net.InetAddress;
import java.util.EnumMap;
import java.util.Map;
import java.util.function.Predicate;

/** Tells the paths that a query would list. Those of one peer are judged as it sent them. */
final class PathFilter implements Predicate<HeldPath> {
  private final RouteQuery query;
  private final Map<Family, RouteSelector> selectors = new EnumMap<>(Family.class);

  PathFilter(RouteQuery query) {
    this.query = query;
  }

  @Override
  public boolean test(HeldPath path) {
    InetAddress sender = query.receivedFrom();
    AttributeSet kept = path.attributes();
    return (path.best() || !query.bestOnly())
        && (kept == null || !query.filter().rejected())
        && query.takesFrom(path.session().address())
        && selectors
            .computeIfAbsent(path.family(), family -> new RouteSelector(family, query))
            .passes(path.nlri(), sender != null || kept == null ? path.received() : kept);
  }
}
