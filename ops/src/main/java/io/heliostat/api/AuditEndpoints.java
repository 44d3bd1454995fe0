package io.heliostat.api;

import com.google.common.util.concurrent.Uninterruptibles;
import io.heliostat.audit.Inquiry;
import io.heliostat.audit.Share;
import io.heliostat.audit.Tables;
import io.heliostat.node.Node;
import io.heliostat.store.Log;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** The audit's routes. The same code answers for a running node and for a folder. */
public final class AuditEndpoints {
  /** Each may build a second copy of the tables. */
  static final int MOST_QUERIES = 2;

  /** Questions about one prefix, which build little. Those about now have as many to themselves. */
  static final int MOST_LOOKUPS = 8;

  static final int MOST_FOLLOWERS = 8;
  private static final int MOST_SURVEYS = 32;
  private static final long PATIENCE_SECONDS = 2;

  private interface Answer {
    void give(AuditAnswers answers, Inquiry inquiry) throws IOException;
  }

  private record Query(String path, List<String> parameters, Answer answer) {
    Query {
      parameters =
          path.equals("backup")
              ? RouteFilters.and(parameters, "progress")
              : RouteFilters.and(parameters, "progress", "node", "share");
    }
  }

  /** How many queries of one kind may run at once. */
  private record Turns(Semaphore free, String busy) {
    Turns(int most, String busy) {
      this(new Semaphore(most, true), most + " " + busy + "; wait for one to end");
    }
  }

  /** {@code peer} is another name for {@code received_from}. */
  private static final List<String> PATHS = RouteFilters.and(RouteFilters.NAMES, "peer");

  private static final List<Query> QUERIES =
      List.of(
          new Query(
              "audit/routes", RouteFilters.and(RouteFilters.NAMES, "at"), AuditAnswers::routes),
          new Query(
              "audit/routes/count",
              RouteFilters.and(RouteFilters.NAMES, "at"),
              AuditAnswers::count),
          new Query("audit/history", RouteFilters.and(PATHS, "from", "to"), AuditAnswers::history),
          new Query(
              "audit/recipients", RouteFilters.and(PATHS, "from", "to"), AuditAnswers::recipients),
          new Query("audit/coverage", List.of("from", "to"), AuditAnswers::coverage),
          new Query(
              "audit/explain",
              RouteFilters.and(RouteFilters.NAMES, "at", "to"),
              AuditAnswers::explain),
          new Query(
              "audit/diff", RouteFilters.and(RouteFilters.NAMES, "from", "to"), AuditAnswers::diff),
          new Query("audit/events", List.of("from", "to", "follow"), AuditAnswers::events),
          new Query(
              "audit/churn",
              RouteFilters.and(RouteFilters.NAMES, "from", "to", "top"),
              AuditAnswers::churn),
          new Query("audit/mrt/table", RouteFilters.and(PATHS, "at"), AuditAnswers::mrtTable),
          new Query(
              "audit/mrt/updates",
              RouteFilters.and(PATHS, "from", "to", "with_table"),
              AuditAnswers::mrtUpdates),
          new Query("audit/image", RouteFilters.and(RouteFilters.NAMES, "at"), AuditAnswers::image),
          new Query("audit/verify", List.of("head"), AuditAnswers::verify),
          new Query("backup", List.of(), AuditAnswers::backup));

  private final Log log;
  private final @Nullable Tables live;
  private final BiConsumer<String, String> commands;
  private final Turns queries = new Turns(MOST_QUERIES, "audit queries or backups are running");
  private final Turns lookups = new Turns(MOST_LOOKUPS, "look-ups in the past are running");
  private final Turns liveLookups = new Turns(MOST_LOOKUPS, "look-ups are running");
  private final Turns surveys = new Turns(MOST_SURVEYS, "nodes are asking what this log holds");
  private final Turns followers = new Turns(MOST_FOLLOWERS, "followers read the audit's events");

  /** For a store that no node runs on. */
  public AuditEndpoints(Log log) {
    this.log = log;
    this.live = null;
    this.commands = (who, command) -> {};
  }

  public AuditEndpoints(Node node) {
    this.log = node.log();
    this.live = node.tables();
    this.commands = node::record;
  }

  public List<Endpoint> endpoints() {
    return QUERIES.stream()
        .map(
            query ->
                new Endpoint(
                    "GET",
                    "/api/v1/" + query.path,
                    query.parameters,
                    (parameters, reply) -> serve(query, parameters, reply)))
        .toList();
  }

  /** Writes what the API would, and throws what it would report. */
  public void answer(String path, Map<String, String> values, OutputStream out) throws IOException {
    Query query = QUERIES.stream().filter(each -> each.path.equals(path)).findAny().orElseThrow();
    Parameters parameters = Parameters.of(values, query.parameters);
    answer(query, parameters, new AuditReply(() -> out, parameters.flag("progress")));
  }

  private void answer(Query query, Parameters parameters, AuditReply reply) throws IOException {
    try (Inquiry inquiry =
        new Inquiry(
            log, reply, parameters.optional("share").map(Share::decode).orElse(Share.ALONE))) {
      query.answer.give(new AuditAnswers(log, live, parameters, reply), inquiry);
      reply.finish();
    } catch (UncheckedIOException e) {
      throw new IOException(e.getCause() == null ? null : e.getCause().getMessage(), e);
    }
  }

  private Turns turnsFor(Query query, Parameters parameters) {
    if (parameters.flag("follow")) {
      return followers;
    } else if (query.path.equals("audit/coverage")) {
      return surveys;
    } else if (query.path.equals("audit/explain") && parameters.optional("at").isEmpty()) {
      return liveLookups;
    }
    boolean onePrefix =
        (parameters.optional("prefix").isPresent() && !parameters.flag("more_specifics"))
            || parameters.optional("mac").isPresent();
    return onePrefix ? lookups : queries;
  }

  private void serve(Query query, Parameters parameters, Reply reply) throws IOException {
    AuditReply lines =
        new AuditReply(() -> reply.body(200, Reply.LIST_TYPE), parameters.flag("progress"));
    Turns turns = turnsFor(query, parameters);
    if (!Uninterruptibles.tryAcquireUninterruptibly(
        turns.free, PATIENCE_SECONDS, TimeUnit.SECONDS)) {
      throw new Refusal(429, turns.busy);
    }
    try {
      if (query.path.equals("backup")) {
        commands.accept(parameters.caller(), "backup");
      }
      lines.guard(() -> answer(query, parameters, lines));
    } finally {
      turns.free.release();
    }
  }
}
