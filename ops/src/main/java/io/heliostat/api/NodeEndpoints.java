package io.heliostat.api;

import com.fasterxml.jackson.core.JsonGenerator;
import io.heliostat.cluster.ClusterStatus;
import io.heliostat.cluster.Json;
import io.heliostat.config.Literals;
import io.heliostat.node.NodeControl;
import io.heliostat.view.TableMemory;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** What the nodes say of themselves, and the commands about them. */
final class NodeEndpoints {
  private static final String ALARMS = "/api/v1/alarms";
  private static final String MEMORY = "/api/v1/memory";
  private static final String RELOAD = "/api/v1/reload";

  private final NodeControl node;
  private final Nodes nodes;
  private final Reload reload;
  private final Supplier<Optional<String>> apiAlarm;

  NodeEndpoints(NodeControl node, Nodes nodes, Reload reload, Supplier<Optional<String>> apiAlarm) {
    this.node = node;
    this.nodes = nodes;
    this.reload = reload;
    this.apiAlarm = apiAlarm;
  }

  List<Endpoint> all() {
    return List.of(
        new Endpoint("GET", "/api/v1/cluster", List.of(), (p, reply) -> cluster(reply)),
        new Endpoint("GET", ALARMS, List.of("all"), this::alarms),
        new Endpoint("GET", MEMORY, List.of("node"), this::memory),
        new Endpoint("POST", RELOAD, List.of("node", "dry_run", "forecast"), this::reload),
        new Endpoint("GET", "/api/v1/what-if", List.of(), (p, reply) -> whatIfBasis(reply)),
        new Endpoint("POST", "/api/v1/move", List.of("reflector", "node"), this::move),
        new Endpoint("POST", "/api/v1/drain", List.of("node"), (p, r) -> drain(p, true, r)),
        new Endpoint("POST", "/api/v1/undrain", List.of("node"), (p, r) -> drain(p, false, r)),
        new Endpoint(
            "POST", "/api/v1/force-quorum", List.of("accept_two_owners"), this::forceQuorum));
  }

  private void cluster(Reply reply) throws IOException {
    reply.object(
        node.cluster(),
        (cluster, json) -> JsonForms.cluster(cluster, node.otherConfigurations(), json));
  }

  private void fromEach(String path, Parameters parameters, Reply reply) throws IOException {
    Nodes.Request request = new Nodes.Request("GET", path, parameters.none(), Nodes.QUICK);
    reply.lines(nodes.gather(nodes.named(parameters), request, reply));
  }

  private void alarms(Parameters parameters, Reply reply) throws IOException {
    if (parameters.flag("all")) {
      fromEach(ALARMS, parameters, reply);
      return;
    }
    reply.list(
        Stream.concat(node.alarms().stream(), apiAlarm.get().stream()),
        (alarm, json) -> {
          json.writeStringField("alarm", alarm);
          json.writeStringField("node", nodes.self());
        });
  }

  private void memory(Parameters parameters, Reply reply) throws IOException {
    if (!parameters.relayed()) {
      fromEach(MEMORY, parameters, reply);
      return;
    }
    Runtime jvm = Runtime.getRuntime();
    reply.list(
        Stream.of(node.memory()),
        (tables, json) -> {
          json.writeStringField("node", nodes.self());
          json.writeNumberField("heap_used_bytes", jvm.totalMemory() - jvm.freeMemory());
          json.writeNumberField("heap_bytes", jvm.totalMemory());
          json.writeNumberField("heap_limit_bytes", jvm.maxMemory());
          json.writeObjectField("resident_bytes", residentBytes().orElse(null));
          JsonForms.objects("tables", tables, NodeEndpoints::table, json);
        });
  }

  private static Optional<Long> residentBytes() {
    try {
      return Files.readAllLines(Path.of("/proc/self/status")).stream()
          .filter(line -> line.matches("VmRSS:\\s+[0-9]+ kB"))
          .map(line -> 1024 * Long.parseLong(line.replaceAll("[^0-9]", "")))
          .findAny();
    } catch (IOException notLinux) {
      return Optional.empty();
    }
  }

  private static void table(TableMemory table, JsonGenerator json) throws IOException {
    json.writeStringField("family", table.family().toString());
    json.writeNumberField("prefixes", table.prefixes());
    json.writeNumberField("paths", table.paths());
    json.writeNumberField("attribute_sets", table.attributeSets());
    json.writeNumberField("prefix_bytes", table.prefixBytes());
    json.writeNumberField("path_bytes", table.pathBytes());
    json.writeNumberField("attribute_bytes", table.attributeBytes());
  }

  private void reload(Parameters parameters, Reply reply) throws IOException {
    String target =
        parameters.optional("node").isEmpty() ? nodes.self() : nodes.named(parameters).get(0);
    if (!target.equals(nodes.self())) {
      nodes.ask(target, new Nodes.Request("POST", RELOAD, parameters, Nodes.SLOW), reply::passOn);
      return;
    }
    boolean dryRun = parameters.flag("dry_run");
    String forecast =
        Literals.known(
            parameters.optional("forecast").orElse("node"),
            "forecast",
            List.of("node", "cluster", "none"));
    reply.object(
        dryRun && !forecast.equals("none")
            ? reload.foresee(forecast.equals("cluster"))
            : reload.apply(dryRun),
        (outcome, json) -> outcome.write(target, !dryRun, json));
  }

  private void whatIfBasis(Reply reply) throws IOException {
    try (OutputStream body = reply.body(200, "application/json")) {
      body.write(Json.MAPPER.writeValueAsBytes(node.whatIfBasis()));
      body.write('\n');
    }
  }

  private void move(Parameters parameters, Reply reply) throws IOException {
    String reflector = parameters.required("reflector");
    String target = parameters.required("node");
    place(() -> node.move(reflector, target));
    reply.object(
        target,
        (owner, json) -> {
          json.writeStringField("reflector", reflector);
          json.writeStringField("owner", owner);
        });
  }

  private void forceQuorum(Parameters parameters, Reply reply) throws IOException {
    Set<String> voters = node.forceQuorum(parameters.flag("accept_two_owners"));
    reply.object(
        node.cluster().nodes().stream()
            .filter(each -> each.drained() && voters.contains(each.name()))
            .map(ClusterStatus.Node::name)
            .toList(),
        (drained, json) -> {
          JsonForms.texts("voters", List.copyOf(voters), json);
          JsonForms.texts("drained", drained, json);
        });
  }

  private void drain(Parameters parameters, boolean drained, Reply reply) throws IOException {
    String target = parameters.required("node");
    place(() -> node.drain(target, drained));
    reply.object(
        target,
        (name, json) -> {
          json.writeStringField("node", name);
          json.writeBooleanField("drained", drained);
        });
  }

  /** The failure of a move or drain says all that there is to say, and is passed on as it is. */
  private static void place(Runnable order) {
    try {
      order.run();
    } catch (IllegalStateException failure) {
      throw new Refusal(500, String.valueOf(failure.getMessage()));
    }
  }
}
