package io.heliostat.api;

import static io.heliostat.event.RibEvent.NEVER;

import com.google.common.util.concurrent.Uninterruptibles;
import io.heliostat.audit.Chronicle;
import io.heliostat.audit.Diff;
import io.heliostat.audit.Difference;
import io.heliostat.audit.Explanation;
import io.heliostat.audit.Head;
import io.heliostat.audit.History;
import io.heliostat.audit.Inquiry;
import io.heliostat.audit.MrtExport;
import io.heliostat.audit.Noise;
import io.heliostat.audit.Period;
import io.heliostat.audit.Recipient;
import io.heliostat.audit.Tables;
import io.heliostat.audit.Times;
import io.heliostat.audit.Verification;
import io.heliostat.audit.View;
import io.heliostat.event.RibEvent;
import io.heliostat.family.Family;
import io.heliostat.format.EventWriter;
import io.heliostat.rib.Rib;
import io.heliostat.store.Backup;
import io.heliostat.store.Log;
import io.heliostat.store.StoreException;
import io.heliostat.time.SteadyClock;
import io.heliostat.view.RouteFilter;
import io.heliostat.view.RouteQuery;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Answers one audit request from its parameters. */
record AuditAnswers(Log log, @Nullable Tables live, Parameters parameters, AuditReply reply) {
  static final int MOST_TOP = 99_999;
  static final Duration FOLLOW_PAUSE = Duration.ofMillis(300);

  private OptionalLong time(String name) {
    return time(parameters, name);
  }

  static OptionalLong time(Parameters parameters, String name) {
    long now = SteadyClock.now();
    return parameters.optional(name).stream()
        .mapToLong(text -> Times.parse(text, now, ZoneId.systemDefault()))
        .findAny();
  }

  private long at(Inquiry inquiry) {
    return time("at").orElseGet(inquiry::end);
  }

  private Period period() {
    return period(parameters);
  }

  static Period period(Parameters parameters) {
    return new Period(time(parameters, "from").orElse(0), time(parameters, "to").orElse(NEVER));
  }

  private RouteQuery query() {
    return RouteFilters.query(parameters);
  }

  private RouteQuery asReceived() {
    if (parameters.optional("advertised_to").isPresent()) {
      throw new IllegalArgumentException(
          "MRT holds paths as they were received; for what a peer was sent, use 'audit export' with jsonl or csv");
    }
    return query();
  }

  private List<View> views(Inquiry inquiry) {
    RouteQuery query = RouteFilters.query(parameters);
    return View.of(inquiry.at(at(inquiry), query), query);
  }

  void routes(Inquiry inquiry) {
    for (View view : views(inquiry)) {
      view.forEachRoute(reply, route -> reply.line(route, JsonForms::route));
    }
  }

  void count(Inquiry inquiry) {
    for (View view : views(inquiry)) {
      long[] paths = {0};
      long prefixes = view.forEachRoute(reply, route -> paths[0]++);
      if (prefixes > 0) {
        reply.line(
            view.family(),
            (family, json) -> {
              json.writeStringField("family", family.toString());
              json.writeNumberField("prefixes", prefixes);
              json.writeNumberField("paths", paths[0]);
            });
      }
    }
  }

  void history(Inquiry inquiry) {
    History.of(inquiry, period(), query(), change -> reply.line(change, AuditForms::history));
  }

  void recipients(Inquiry inquiry) {
    if (parameters.flag("rejected")) {
      throw new IllegalArgumentException(RouteFilters.SENT_TO_NOBODY);
    }
    Recipient.of(inquiry, period(), query())
        .forEach(each -> reply.line(each, AuditForms::recipient));
  }

  void coverage(Inquiry inquiry) {
    inquiry.extents(period()).forEach(extent -> CoverageForm.write(extent, reply));
  }

  void explain(Inquiry inquiry) {
    String peer =
        parameters.optional("to").or(() -> parameters.optional("advertised_to")).orElse(null);
    RouteQuery query = RouteFilters.query(parameters.with("advertised_to", peer));
    if (query.prefix() == null
        && query.filter().equals(RouteFilter.NONE)
        && query.receivedFrom() == null) {
      throw new IllegalArgumentException("the parameter prefix is missing");
    }
    Tables tables = live != null && time("at").isEmpty() ? live : inquiry.at(at(inquiry), query);
    Explanation.of(tables, query, verdict -> reply.line(verdict, AuditForms::verdict));
  }

  void diff(Inquiry inquiry) {
    Period period = new Period(diffStart(parameters), time("to").orElseGet(inquiry::end));
    Map<String, Long> totals = new HashMap<>();
    Diff.between(inquiry, period, query(), counting(totals, reply));
    reply.line(totals, AuditForms::totals);
  }

  static long diffStart(Parameters parameters) {
    return time(parameters, "from")
        .orElseThrow(() -> new IllegalArgumentException("the parameter from is missing"));
  }

  /** Writes each difference, and counts it by its kind. */
  static Consumer<Difference> counting(Map<String, Long> totals, AuditReply reply) {
    return difference -> {
      totals.merge(difference.kind(), 1L, Long::sum);
      reply.line(difference, AuditForms::difference);
    };
  }

  void events(Inquiry inquiry) {
    boolean follow = parameters.flag("follow");
    if (follow && live == null) {
      throw new IllegalArgumentException("only a running node can be followed; use --api");
    }
    Chronicle chronicle = new Chronicle(inquiry, period());
    String node = log.meta("node").orElse("");
    Reply.Fields<Chronicle.Entry> form = (entry, json) -> AuditForms.event(entry, node, json);
    chronicle.next().forEach(entry -> reply.line(entry, form));
    // Following reads only the end of the log, so retention need not wait for it.
    inquiry.close();
    while (follow && !Thread.currentThread().isInterrupted()) {
      reply.beat("following", 1);
      Uninterruptibles.sleepUninterruptibly(FOLLOW_PAUSE);
      chronicle.next().forEach(entry -> reply.line(entry, form));
    }
  }

  static int top(Parameters parameters) {
    String top = parameters.optional("top").orElse("10");
    if (!top.matches("[1-9]\\d{0,4}")) {
      throw new IllegalArgumentException(
          "top is '" + top + "', not a number from 1 to " + MOST_TOP);
    }
    return Integer.parseInt(top);
  }

  void churn(Inquiry inquiry) {
    Noise.loudest(inquiry, period(), query(), top(parameters))
        .forEach(noise -> reply.line(noise, AuditForms::noise));
  }

  void mrtTable(Inquiry inquiry) throws IOException {
    OutputStream out = reply.data();
    MrtExport.table(inquiry, at(inquiry), asReceived(), out);
    out.flush();
  }

  void mrtUpdates(Inquiry inquiry) throws IOException {
    OutputStream out = reply.data();
    MrtExport.period(inquiry, period(), asReceived(), parameters.flag("with_table"), out);
    out.flush();
  }

  /** The tables as the events of a snapshot, for work that the client does itself. */
  void image(Inquiry inquiry) {
    Tables tables = inquiry.at(at(inquiry), query());
    for (Family family : tables.families()) {
      for (RibEvent part : tables.read(family, Rib::image)) {
        reply.line(
            part,
            (event, json) -> {
              json.writeStringField("family", family.toString());
              json.writeBinaryField("data", EventWriter.toBytes(event));
            });
      }
    }
  }

  void verify(Inquiry inquiry) {
    Head kept = parameters.optional("head").map(Head::parse).orElse(null);
    try {
      reply.line(Verification.of(inquiry, kept), AuditForms::verified);
    } catch (IllegalStateException | IllegalArgumentException | StoreException fault) {
      reply.line(
          String.valueOf(fault.getMessage()),
          (text, json) -> {
            json.writeBooleanField("ok", false);
            json.writeStringField("fault", text);
          });
    }
  }

  void backup(Inquiry inquiry) {
    long time = inquiry.end();
    Backup.read(
        log,
        (key, value) ->
            reply.line(
                key,
                (name, json) -> {
                  json.writeBinaryField("key", name);
                  json.writeBinaryField("data", value);
                }));
    reply.text("time", Instant.ofEpochMilli(time).toString());
  }
}
