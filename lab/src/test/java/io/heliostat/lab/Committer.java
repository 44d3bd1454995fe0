package io.heliostat.lab;

import static io.heliostat.lab.Eventually.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;

/**
 * Commits, confirms and rolls back at random nodes, whatever state they are in. No change touches a
 * route.
 */
final class Committer {
  private static final String CHANGE =
      """
      heliostat {
        peer-groups.clients { description = "change %1$d", import = chaos }
        prefix-lists.unused = ["203.0.113.%2$d/32"]
        policies.chaos { rules = [{ match.prefix-list = unused, action = reject }], default = accept }
      }
      """;

  private final Cluster cluster;
  private final Random random;
  private final String common;
  private final List<Program> underWay = new ArrayList<>();
  private final Map<Long, String> acknowledged = new TreeMap<>();
  private int tried;

  /** Make it while every node has the common file. */
  Committer(Cluster cluster, Random random) {
    this.cluster = cluster;
    this.random = random;
    common = Text.read(Path.of(cluster.nodes.get(0).configFile()));
  }

  /** Starts one request, which may rightly fail, and does not wait for it. */
  void meddle() {
    Node node = anyNode();
    underWay.add(
        switch (random.nextInt(6)) {
          case 0 -> node.post("confirm");
          case 1, 2 -> node.post("rollback?comment=try-" + ++tried);
          case 3 -> commit(node, "&confirm_within=2s");
          default -> commit(node, "");
        });
  }

  /** Likewise, but only a commit that needs no confirmation. */
  void commitForGood() {
    underWay.add(commit(anyNode(), ""));
  }

  private Node anyNode() {
    return cluster.nodes.get(random.nextInt(cluster.nodes.size()));
  }

  private Program commit(Node node, String more) {
    tried++;
    Path file =
        Text.write(
            node.host.file("commit-" + tried + ".conf"),
            common + CHANGE.formatted(tried, tried % 256));
    return node.post("commit?comment=try-" + tried + more, file);
  }

  /**
   * Waits until all nodes have one history and run its last version. That history must have every
   * change that was acknowledged, under the number that it was given.
   *
   * @param reloaded whether some node was told to run its file, which takes another commit to undo
   */
  void assertAllRunOneVersion(boolean reloaded) {
    underWay.stream().filter(request -> request.exitStatus() == 0).forEach(this::note);
    underWay.clear();
    if (reloaded) {
      eventually(() -> note(commit(cluster.nodes.get(0), "")));
    }
    eventually(
        () -> {
          List<JsonNode> history = cluster.nodes.get(0).api("config/history");
          assertThat(history).noneMatch(version -> version.has("seconds_to_confirm"));
          long last = history.isEmpty() ? 0 : history.get(0).path("version").asLong();
          Set<String> texts = new HashSet<>();
          for (Node node : cluster.nodes) {
            JsonNode running = node.api("config").get(0);
            assertThat(running.path("version").asLong())
                .as("the version of %s", node)
                .isEqualTo(last);
            assertThat(node.api("config/history")).as("the history of %s", node).isEqualTo(history);
            texts.add(running.path("text").asText());
          }
          assertThat(texts).as("what the nodes run").hasSize(1);
          assertThat(acknowledged.keySet()).allMatch(number -> number <= last);
          for (JsonNode version : history) {
            String comment = version.path("comment").asText();
            assertThat(comment)
                .isEqualTo(acknowledged.getOrDefault(version.path("version").asLong(), comment));
          }
        });
  }

  private void note(Program request) {
    JsonNode version = Text.json(request.result());
    String comment = version.required("comment").asText();
    assertThat(
            acknowledged.computeIfAbsent(version.required("version").asLong(), number -> comment))
        .as("the change that was given number %s", version.path("version"))
        .isEqualTo(comment);
  }

  @Override
  public String toString() {
    return acknowledged.size() + " of " + tried + " commits and rollbacks were acknowledged";
  }
}
