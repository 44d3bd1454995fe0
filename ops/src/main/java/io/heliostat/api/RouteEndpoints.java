package io.heliostat.api;

import io.heliostat.family.Family;
import io.heliostat.node.NodeControl;
import io.heliostat.view.Route;
import io.heliostat.view.RouteQuery;
import java.io.IOException;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.concurrent.Semaphore;
import java.util.stream.Stream;

/** Lists and counts of routes, from this node's own tables. */
final class RouteEndpoints {
  /** Each query holds a view of the table for as long as its client takes to read. */
  static final int MOST_QUERIES = 8;

  private interface RouteReader {
    void read(Stream<Route> routes) throws IOException;
  }

  private final NodeControl node;
  private final Semaphore queries = new Semaphore(MOST_QUERIES);

  RouteEndpoints(NodeControl node) {
    this.node = node;
  }

  List<Endpoint> all() {
    return List.of(
        new Endpoint(
            "GET",
            "/api/v1/routes",
            RouteFilters.and(RouteFilters.NAMES, "limit", "after"),
            this::routes),
        new Endpoint("GET", "/api/v1/routes/count", RouteFilters.NAMES, this::count));
  }

  private void routes(Parameters parameters, Reply reply) throws IOException {
    OptionalInt limit = Paging.limit(parameters);
    query(
        parameters,
        routes ->
            reply.list(
                limit.isEmpty() ? routes : page(routes, limit.getAsInt(), reply),
                JsonForms::route));
  }

  /** A page ends with a whole prefix, and so may run over its limit by a few paths. */
  private static Stream<Route> page(Stream<Route> routes, int limit, Reply reply) {
    List<Route> page = new ArrayList<>();
    boolean more =
        routes.anyMatch(
            route ->
                (page.size() >= limit && !samePrefix(page.get(page.size() - 1), route))
                    || !page.add(route));
    if (more) {
      Route last = page.get(page.size() - 1);
      reply.header(Paging.NEXT, RouteFilters.cursor(last.family(), last.key()));
    }
    return page.stream();
  }

  private static boolean samePrefix(Route a, Route b) {
    return a.family() == b.family() && a.key().equals(b.key());
  }

  private void count(Parameters parameters, Reply reply) throws IOException {
    Map<Family, Tally> tallies = new EnumMap<>(Family.class);
    query(
        parameters,
        routes ->
            routes.forEachOrdered(
                route -> tallies.computeIfAbsent(route.family(), f -> new Tally()).add(route)));
    reply.list(
        tallies.entrySet().stream(),
        (tally, json) -> {
          json.writeStringField("family", tally.getKey().toString());
          json.writeNumberField("prefixes", tally.getValue().prefixes);
          json.writeNumberField("paths", tally.getValue().paths);
        });
  }

  private void query(Parameters parameters, RouteReader reader) throws IOException {
    RouteQuery query = RouteFilters.query(parameters);
    if (!queries.tryAcquire()) {
      throw new Refusal(429, MOST_QUERIES + " route queries are running; wait for one to end");
    }
    try (Stream<Route> routes = node.routes(query)) {
      reader.read(routes);
    } finally {
      queries.release();
    }
  }

  /** Counts one family's routes, whose paths to a prefix are adjacent. */
  private static final class Tally {
    private long prefixes;
    private long paths;
    private String last = "";

    void add(Route route) {
      paths++;
      if (!route.prefix().equals(last)) {
        prefixes++;
        last = route.prefix();
      }
    }
  }
}
