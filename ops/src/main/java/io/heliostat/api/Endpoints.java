package io.heliostat.api;

import io.heliostat.config.Literals;
import io.heliostat.family.Family;
import io.heliostat.net.Addresses;
import io.heliostat.node.NodeControl;
import io.heliostat.view.PeerStatus;
import io.heliostat.view.Route;
import io.heliostat.view.RouteQuery;
import java.io.IOException;
import java.time.Instant;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Semaphore;
import java.util.stream.Stream;

/** The routes of the API, and what each asks of the node. */
final class Endpoints {
  /** Each query holds a view of the table for as long as its client takes to read. */
  static final int MOST_ROUTE_QUERIES = 8;

  private static final List<String> FILTERS =
      List.of("family", "prefix", "longest_match", "received_from", "advertised_to", "best");

  private interface RouteReader {
    void read(Stream<Route> routes) throws IOException;
  }

  private final NodeControl node;
  private final Reload reload;
  private final Semaphore routeQueries = new Semaphore(MOST_ROUTE_QUERIES);

  Endpoints(NodeControl node, Reload reload) {
    this.node = node;
    this.reload = reload;
  }

  List<Endpoint> all() {
    return List.of(
        new Endpoint("GET", "/api/v1/peers", List.of(), (p, reply) -> peers(reply)),
        new Endpoint("GET", "/api/v1/routes", FILTERS, this::routes),
        new Endpoint("GET", "/api/v1/routes/count", FILTERS, this::count),
        new Endpoint("GET", "/api/v1/cluster", List.of(), (p, reply) -> cluster(reply)),
        new Endpoint("GET", "/api/v1/alarms", List.of(), (p, reply) -> alarms(reply)),
        new Endpoint("POST", "/api/v1/reload", List.of(), (p, reply) -> reload(reply)),
        new Endpoint("POST", "/api/v1/move", List.of("reflector", "node"), this::move),
        new Endpoint("POST", "/api/v1/drain", List.of("node"), (p, r) -> drain(p, true, r)),
        new Endpoint("POST", "/api/v1/undrain", List.of("node"), (p, r) -> drain(p, false, r)));
  }

  private void peers(Reply reply) throws IOException {
    Comparator<PeerStatus> order =
        Comparator.comparing(PeerStatus::address, Addresses.ORDER)
            .thenComparing(PeerStatus::reflector);
    List<PeerStatus> peers = node.peers().stream().sorted(order).toList();
    Instant now = Instant.now();
    reply.list(peers.stream(), (peer, json) -> JsonForms.peer(peer, now, json));
  }

  private void routes(Parameters parameters, Reply reply) throws IOException {
    query(parameters, routes -> reply.list(routes, JsonForms::route));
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
    RouteQuery query = routeQuery(parameters);
    if (!routeQueries.tryAcquire()) {
      throw new Refusal(
          429, MOST_ROUTE_QUERIES + " route queries are running; wait for one to end");
    }
    try (Stream<Route> routes = node.routes(query)) {
      reader.read(routes);
    } finally {
      routeQueries.release();
    }
  }

  private static RouteQuery routeQuery(Parameters parameters) {
    Family family = parameters.optional("family").map(Literals::family).orElse(null);
    String prefix = parameters.optional("prefix").orElse(null);
    boolean longestMatch = parameters.flag("longest_match");
    if (prefix == null && longestMatch) {
      throw new IllegalArgumentException("a longest match needs a prefix or an address");
    }
    List<Family> searched = family == null ? Family.ALL : List.of(family);
    if (prefix != null
        && searched.stream().allMatch(f -> f.format().keysFor(prefix, longestMatch).isEmpty())) {
      throw new IllegalArgumentException(
          "'" + prefix + "' is not a prefix of " + (family == null ? "any family" : family));
    }
    return new RouteQuery(
        family,
        prefix,
        longestMatch,
        parameters.optional("received_from").map(Literals::address).orElse(null),
        parameters.optional("advertised_to").map(Literals::address).orElse(null),
        parameters.flag("best"));
  }

  private void cluster(Reply reply) throws IOException {
    reply.object(node.cluster(), JsonForms::cluster);
  }

  private void alarms(Reply reply) throws IOException {
    reply.list(node.alarms().stream(), (alarm, json) -> json.writeStringField("alarm", alarm));
  }

  private void reload(Reply reply) throws IOException {
    reply.object(
        reload.apply(),
        (outcome, json) -> {
          JsonForms.texts("changes", outcome.changes(), json);
          JsonForms.texts("warnings", outcome.warnings(), json);
        });
  }

  private void move(Parameters parameters, Reply reply) throws IOException {
    String reflector = parameters.required("reflector");
    String target = parameters.required("node");
    node.move(reflector, target);
    reply.object(
        target,
        (owner, json) -> {
          json.writeStringField("reflector", reflector);
          json.writeStringField("owner", owner);
        });
  }

  private void drain(Parameters parameters, boolean drained, Reply reply) throws IOException {
    String target = parameters.required("node");
    node.drain(target, drained);
    reply.object(
        target,
        (name, json) -> {
          json.writeStringField("node", name);
          json.writeBooleanField("drained", drained);
        });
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
