package io.heliostat.node.query;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.heliostat.actor.Reflector;
import io.heliostat.cluster.Json;
import io.heliostat.cluster.calls.Calls;
import io.heliostat.config.Configuration;
import io.heliostat.event.RibEvent;
import io.heliostat.family.Family;
import io.heliostat.forecast.FixedTerms;
import io.heliostat.forecast.Forecast;
import io.heliostat.forecast.Handshakes;
import io.heliostat.forecast.HeldTables;
import io.heliostat.forecast.WhatIf;
import io.heliostat.forecast.WhatIfBasis;
import io.heliostat.format.EventReader;
import io.heliostat.format.EventWriter;
import io.heliostat.net.Addresses;
import io.heliostat.node.routing.Differences;
import io.heliostat.node.routing.Routing;
import io.heliostat.rib.Rib;
import io.heliostat.settings.ReflectorSettings;
import io.heliostat.storage.Heap;
import io.heliostat.transport.Connection;
import io.heliostat.view.RouteQuery;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** Forecasts what a configuration would do, from the tables and sessions of all nodes in reach. */
public final class DryRuns {
  private static final String HANDSHAKES = "handshakes";
  private static final String TABLE = "table";
  private static final Duration PATIENCE = Duration.ofSeconds(30);

  /** Of the heap, with a copy in it. That is well below where sessions are shed. */
  private static final double FULLEST = 0.7;

  private final String self;
  private final Routing routing;
  private final Calls calls;
  private final Heap heap = Heap.ofThisProcess();

  public DryRuns(String self, Routing routing, Calls calls) {
    this.self = self;
    this.routing = routing;
    this.calls = calls;
    calls.offer(
        HANDSHAKES, (caller, request, out) -> out.write(Json.MAPPER.writeValueAsBytes(own())));
    calls.offer(TABLE, (caller, request, out) -> sendTable(new String(request, UTF_8), out));
  }

  /** One at a time, as each may hold a copy of a table. */
  public synchronized Forecast forecast(Configuration next, boolean onEveryNode) {
    List<String> gaps = new ArrayList<>();
    Map<Family, Rib> fetched = new EnumMap<>(Family.class);
    Set<Family> missing = EnumSet.noneOf(Family.class);
    routing
        .holders()
        .forEach(
            (family, holders) -> {
              try {
                if (!routing.shards.families().contains(family)) {
                  fetched.put(family, fetchTable(family, holders));
                }
              } catch (IOException e) {
                missing.add(family);
                gaps.add(
                    "the "
                        + family
                        + " routes and their sessions were not compared: "
                        + e.getMessage());
              }
            });
    Set<String> inTouch = calls.inTouch();
    WhatIf.Question question =
        new WhatIf.Question(
            next,
            node -> node.equals(self) || (onEveryNode && inTouch.contains(node)),
            RouteQuery.ALL,
            this::hasRoom,
            (step, done) -> {},
            null);
    Forecast found =
        WhatIf.forecast(
            question,
            new HeldTables(fetched, routing.shards),
            missing,
            onEveryNode ? handshakes() : own());
    gaps.addAll(found.gaps());
    List<String> notices = new ArrayList<>(found.notices());
    if (!onEveryNode && next.cluster() != null) {
      notices.add(
          "only node %s would change; --all foresees a reload of every node".formatted(self));
    }
    Stream.ofNullable(next.cluster())
        .flatMap(cluster -> cluster.nodes().stream())
        .filter(
            node -> !node.witness() && !node.name().equals(self) && !inTouch.contains(node.name()))
        .forEach(
            node ->
                gaps.add(
                    "node "
                        + node.name()
                        + " is out of reach, so any sessions on it are left out"));
    if (!next.rpkiCaches().equals(routing.configuration().rpkiCaches())) {
      notices.add("routes are validated with the present ROAs, though the RPKI caches change");
    }
    return new Forecast(found.sessions(), found.routes(), notices, gaps);
  }

  private boolean hasRoom(long bytes) {
    return heap.used() + bytes < FULLEST * heap.most();
  }

  public WhatIfBasis basis() {
    return WhatIfBasis.of(handshakes(), routing.configuration().keys());
  }

  /** Of all nodes that answer. A forecast says which sessions it lacks them for. */
  private Handshakes handshakes() {
    List<InputStream> answers =
        calls.inTouch().stream()
            .map(node -> calls.call(node, HANDSHAKES, new byte[0], PATIENCE))
            .toList();
    List<Handshakes> all = new ArrayList<>(List.of(own()));
    for (InputStream answer : answers) {
      try (answer) {
        all.add(Json.read(Json.MAPPER, answer.readAllBytes(), Handshakes.class));
      } catch (IOException goneOrEarlierRelease) {
        all.add(Handshakes.UNKNOWN);
      }
    }
    return new Handshakes(
        all.stream().flatMap(each -> each.established().stream()).toList(),
        all.stream().mapToInt(Handshakes::down).sum());
  }

  private Handshakes own() {
    Configuration running = routing.configuration();
    Map<String, ReflectorSettings> reflectors = Differences.reflectors(running);
    List<Reflector.Report> reports = routing.reflectors.reports();
    List<Handshakes.Entry> entries = new ArrayList<>();
    for (Reflector.Report report : reports) {
      InetAddress peer = report.status().address();
      ReflectorSettings reflector = reflectors.get(report.status().reflector());
      Connection connection = report.connection();
      byte[] open = connection == null ? null : connection.transcript().receivedOpen();
      if (reflector != null && open != null) {
        reflector
            .settingsFor(peer)
            .map(settings -> FixedTerms.of(running, reflector, settings))
            .map(
                terms ->
                    new Handshakes.Entry(
                        reflector.name(),
                        Addresses.format(peer),
                        HexFormat.of().formatHex(open),
                        terms))
            .ifPresent(entries::add);
      }
    }
    return new Handshakes(entries, reports.size() - entries.size());
  }

  private void sendTable(String name, OutputStream answer) throws IOException {
    Family family =
        Family.named(name)
            .filter(routing.shards.families()::contains)
            .orElseThrow(() -> new IOException("node " + self + " has no such table"));
    DataOutputStream out = new DataOutputStream(answer);
    for (RibEvent event : routing.shards.read(family, Rib::image)) {
      byte[] bytes = EventWriter.toBytes(event);
      out.writeInt(bytes.length);
      out.write(bytes);
    }
    out.writeInt(0);
    out.flush();
  }

  private Rib fetchTable(Family family, List<String> holders) throws IOException {
    String holder =
        holders.stream()
            .filter(calls.inTouch()::contains)
            .findFirst()
            .orElseThrow(() -> new IOException("no node that holds them is in reach"));
    Rib rib = new Rib(family);
    try (DataInputStream in =
        new DataInputStream(
            calls.call(holder, TABLE, family.toString().getBytes(UTF_8), PATIENCE))) {
      for (int length; (length = in.readInt()) > 0; ) {
        if (!hasRoom(length)) {
          throw new IOException(
              "this node has too little free memory for their table; ask node " + holder);
        }
        rib.apply(EventReader.fromBytes(in.readNBytes(length)));
      }
    }
    return rib;
  }
}
