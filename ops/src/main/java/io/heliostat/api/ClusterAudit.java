package io.heliostat.api;

import static io.heliostat.event.RibEvent.NEVER;

import io.heliostat.audit.HistoryPlan;
import io.heliostat.audit.Period;
import io.heliostat.node.NodeControl;
import io.heliostat.time.SteadyClock;
import java.io.IOException;
import java.util.List;

/**
 * Answers the audit's questions for the whole cluster, from whichever logs have the time in
 * question.
 */
final class ClusterAudit {
  static final String PATH = "/api/v1/audit/";

  private final NodeControl node;
  private final Nodes nodes;
  private final TableFinder tables;
  private final ClusterDiff diff;

  ClusterAudit(NodeControl node, Nodes nodes, TableFinder tables) {
    this.node = node;
    this.nodes = nodes;
    this.tables = tables;
    this.diff = new ClusterDiff(nodes);
  }

  /** A route that answers from one log, made to answer from all. */
  Endpoint across(Endpoint own) {
    return new Endpoint(
        own.method(),
        own.path(),
        own.parameters(),
        (parameters, reply) -> route(own, parameters, reply));
  }

  private void route(Endpoint own, Parameters parameters, Reply reply) throws IOException {
    String kind = own.path().substring(PATH.length());
    if (parameters.optional("node").isPresent()) {
      nodes.ask(
          nodes.named(parameters).get(0),
          new Nodes.Request("GET", own.path(), parameters.with("node", null), Nodes.SLOW),
          reply::passOn);
    } else if (parameters.relayed()
        || kind.equals("coverage")
        || nodes.named(parameters).size() == 1) {
      own.handler().answer(parameters, reply);
    } else if (kind.equals("explain") && parameters.optional("at").isEmpty()) {
      tables.anywhere(own).handler().answer(parameters, reply);
    } else {
      AuditReply lines =
          new AuditReply(() -> reply.body(200, Reply.LIST_TYPE), parameters.flag("progress"));
      lines.guard(
          () -> {
            if (answer(
                kind, new SharedAnswer(nodes, own.path(), parameters, lines), parameters, lines)) {
              lines.finish();
            } else {
              (kind.equals("events") || kind.equals("verify") ? own : tables.atAHolder(own))
                  .handler()
                  .answer(parameters, reply);
            }
          });
    }
  }

  /** False, with nothing written, if the nodes cannot share the question out. */
  private boolean answer(String kind, SharedAnswer answer, Parameters parameters, AuditReply lines)
      throws IOException {
    return switch (kind) {
      case "diff" -> diff(parameters, lines);
      case "events" -> events(parameters, lines);
      case "verify" -> verify(parameters, lines);
      case "history", "churn" ->
          shared(
              parameters,
              AuditAnswers.period(parameters),
              parameters.optional("advertised_to").isEmpty(),
              kind.equals("churn") ? answer::churn : answer::byTime,
              lines);
      case "recipients" ->
          shared(parameters, AuditAnswers.period(parameters), false, answer::recipients, lines);
      case "mrt/updates" ->
          shared(parameters, AuditAnswers.period(parameters), false, answer::inTurn, lines);
      default -> shared(parameters, instant(parameters, "at"), false, answer::atInstant, lines);
    };
  }

  private interface Assembly {
    void follow(List<HistoryPlan> plans) throws IOException;
  }

  private boolean shared(
      Parameters parameters, Period period, boolean mayBorrow, Assembly assembly, AuditReply lines)
      throws IOException {
    Survey survey = new Survey(node, nodes, parameters, period);
    if (survey.isUsable()) {
      List<HistoryPlan> plans = survey.plans(mayBorrow);
      assembly.follow(plans);
      survey.remark(plans, lines);
    }
    return survey.isUsable();
  }

  private static Period instant(Parameters parameters, String name) {
    long time = AuditAnswers.time(parameters, name).orElseGet(SteadyClock::now);
    return new Period(time, time);
  }

  private boolean diff(Parameters parameters, AuditReply lines) throws IOException {
    Period period = new Period(AuditAnswers.diffStart(parameters), instant(parameters, "to").to());
    Survey earlier = new Survey(node, nodes, parameters, new Period(period.from(), period.from()));
    Survey later = new Survey(node, nodes, parameters, new Period(period.to(), period.to()));
    boolean usable = earlier.isUsable() && later.isUsable();
    if (usable) {
      diff.between(earlier, later, Survey.during(parameters, period), lines);
    }
    return usable;
  }

  private boolean events(Parameters parameters, AuditReply lines) throws IOException {
    Period period = AuditAnswers.period(parameters);
    Survey survey = new Survey(node, nodes, parameters, period);
    if (survey.isUpgrading()) {
      return false;
    }
    ClusterEvents events = new ClusterEvents(nodes, parameters, period, lines);
    events.list();
    survey.remark(survey.plans(true), lines);
    if (parameters.flag("follow")) {
      events.follow();
    }
    return true;
  }

  /** The check is of this node's own log, but a gap is only a time that no node has. */
  private boolean verify(Parameters parameters, AuditReply lines) throws IOException {
    Survey survey = new Survey(node, nodes, parameters, new Period(0, NEVER));
    if (survey.isUpgrading()) {
      return false;
    }
    String[] gaps = survey.gaps(survey.plans(true)).toArray(String[]::new);
    nodes.lines(
        nodes.self(),
        new Nodes.Request("GET", PATH + "verify", parameters, Nodes.SLOW),
        text -> {
          JsonLine line = new JsonLine(text);
          if (line.has("gaps")) {
            line.put("gaps", gaps, (all, json) -> json.writeArray(all, 0, all.length));
          }
          lines.relay(line.toString());
        });
    return true;
  }
}
