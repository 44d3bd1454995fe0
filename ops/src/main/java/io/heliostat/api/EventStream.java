package io.heliostat.api;

import com.fasterxml.jackson.core.JsonGenerator;
import io.heliostat.config.Literals;
import io.heliostat.family.Family;
import io.heliostat.node.NodeControl;
import io.heliostat.node.query.BestPathFeed;
import io.heliostat.shard.BestPathChange;
import io.heliostat.time.SteadyClock;
import io.heliostat.view.Route;
import io.heliostat.view.RouteQuery;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The endless list of best-path changes, as lines of JSON or as server-sent events. */
final class EventStream {
  static final int MOST_LISTENERS = 16;

  private static final String PATH = "/api/v1/events";
  private static final String SSE_TYPE = "text/event-stream";

  /** Only a write shows that a listener has gone, and only a read shows it that the node has. */
  private static final Duration HEARTBEAT = Duration.ofSeconds(5);

  private final NodeControl node;
  private final Nodes nodes;
  private final TableFinder tables;
  private final Semaphore listeners = new Semaphore(MOST_LISTENERS);

  EventStream(NodeControl node, Nodes nodes, TableFinder tables) {
    this.node = node;
    this.nodes = nodes;
    this.tables = tables;
  }

  Endpoint endpoint() {
    return new Endpoint(
        "GET", PATH, RouteFilters.and(RouteFilters.NAMES, "after", "format"), this::answer);
  }

  private void answer(Parameters given, Reply reply) throws IOException {
    boolean wantsSse = given.header("Accept").orElse("").contains(SSE_TYPE);
    String format =
        Literals.known(
            given.optional("format").orElse(wantsSse ? "sse" : "ndjson"),
            "format",
            List.of("ndjson", "sse"));
    String after = given.header("Last-Event-ID").or(() -> given.optional("after")).orElse(null);
    RouteQuery query = RouteFilters.query(given.with("after", null));
    if (query.advertisedTo() != null || query.filter().rejected()) {
      throw new IllegalArgumentException(
          "this follows the reflector's best paths; 'trace PEER' follows what one peer sends and is sent, and 'audit history' takes --advertised and --rejected");
    }
    Family family = query.family();
    if (family != null && !node.holders().containsKey(family)) {
      throw new IllegalArgumentException("no peer has the family " + family);
    }
    String holder = given.relayed() ? nodes.self() : tables.holderOfAll(given, reply);
    if (!listeners.tryAcquire()) {
      throw new Refusal(429, MOST_LISTENERS + " listeners follow the events; wait for one to end");
    }
    try {
      if (holder.equals(nodes.self())) {
        follow(after, BestPathChange.matching(query), format.equals("sse"), reply);
      } else {
        Parameters asked = given.with("format", format).with("after", after);
        nodes.ask(
            holder,
            new Nodes.Request("GET", PATH, asked, HEARTBEAT.multipliedBy(4)),
            reply::passOn);
      }
    } finally {
      listeners.release();
    }
  }

  private void follow(
      @Nullable String after, Predicate<BestPathChange> wanted, boolean sse, Reply reply)
      throws IOException {
    try (BestPathFeed.Reader reader = node.watch(after)) {
      Events out =
          new Events(
              Reply.JSON.createGenerator(reply.body(200, sse ? SSE_TYPE : Reply.LIST_TYPE)), sse);
      // A gap comes before "ready": a client that went on from that one's id would never hear of
      // it.
      BestPathFeed.Batch batch = reader.read(0);
      if (batch.gap()) {
        out.mark("gap", batch.after(0));
      }
      out.mark("ready", batch.after(0));
      while (true) {
        out.changes(batch, wanted);
        batch = reader.read(out.millisToHeartbeat());
        if (batch.gap()) {
          out.mark("gap", batch.after(0));
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("the node is stopping");
    }
  }

  /** Writes one listener's events. */
  private static final class Events {
    private final JsonGenerator json;
    private final boolean sse;
    private long wroteAtNanos = System.nanoTime();

    Events(JsonGenerator json, boolean sse) {
      this.json = json;
      this.sse = sse;
    }

    long millisToHeartbeat() {
      return HEARTBEAT.minusNanos(System.nanoTime() - wroteAtNanos).toMillis();
    }

    void changes(BestPathFeed.Batch batch, Predicate<BestPathChange> wanted) throws IOException {
      int count = 0;
      for (BestPathChange change : batch.changes()) {
        count++;
        if (wanted.test(change)) {
          change(change, batch.after(count));
        }
      }
      if (millisToHeartbeat() <= 0) {
        mark("heartbeat", batch.after(count));
      }
      json.flush();
    }

    private void change(BestPathChange change, String id) throws IOException {
      Route route = change.route();
      begin(route == null ? "withdraw" : "announce", id, change.time());
      if (route == null) {
        json.writeStringField("family", change.family().toString());
        json.writeStringField("prefix", change.prefix());
      } else {
        JsonForms.route(route, json);
      }
      end();
    }

    void mark(String type, String id) throws IOException {
      begin(type, id, SteadyClock.now());
      end();
    }

    private void begin(String type, String id, long time) throws IOException {
      if (sse) {
        json.writeRaw("id: " + id + "\ndata: ");
      }
      json.writeStartObject();
      json.writeStringField("id", id);
      json.writeStringField("type", type);
      json.writeStringField("time", Instant.ofEpochMilli(time).toString());
    }

    private void end() throws IOException {
      json.writeEndObject();
      json.writeRaw(sse ? "\n\n" : "\n");
      wroteAtNanos = System.nanoTime();
    }
  }
}
