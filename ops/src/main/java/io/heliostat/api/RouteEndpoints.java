package io.heliostat.api;

import io.heliostat.node.NodeControl;
import io.heliostat.view.Route;
import io.heliostat.view.RouteQuery;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.concurrent.Semaphore;
import java.util.stream.Stream;

/** Lists and counts of routes, from this node's own tables. */
final class RouteEndpoints {
  /** Each query holds a view of the table for as long as its client takes to read. */
  static final int MOST_QUERIES = 8;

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
    RouteQuery query = RouteFilters.query(parameters);
    limited(
        () -> {
          try (Stream<Route> routes = node.routes(query)) {
            reply.list(
                limit.isEmpty() ? routes : page(routes, limit.getAsInt(), reply), JsonForms::route);
          }
        });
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
    RouteQuery query = RouteFilters.query(parameters);
    limited(
        () ->
            reply.list(
                node.count(query).stream(),
                (count, json) -> {
                  json.writeStringField("family", count.family().toString());
                  json.writeNumberField("prefixes", count.prefixes());
                  json.writeNumberField("paths", count.paths());
                }));
  }

  private void limited(Router.Work query) throws IOException {
    if (!queries.tryAcquire()) {
      throw new Refusal(429, MOST_QUERIES + " route queries are running; wait for one to end");
    }
    try {
      query.run();
    } finally {
      queries.release();
    }
  }
}
