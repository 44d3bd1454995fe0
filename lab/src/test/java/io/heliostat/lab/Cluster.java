package io.heliostat.lab;

import static io.heliostat.lab.Eventually.eventually;
import static io.heliostat.lab.Eventually.eventuallySeen;
import static io.heliostat.lab.Text.elements;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** Heliostat nodes on hosts of their own, linked by mutual TLS. */
final class Cluster {
  /** Where the floating reflector {@code rr1} listens. It moves with the reflector. */
  static final String FLOATING = Lab.address(100);

  final List<Node> nodes;
  private final Lab lab;
  private final Program addressEvents;

  Cluster(Lab lab, String... names) {
    this.lab = lab;
    nodes = Stream.of(names).map(name -> new Node(lab, name, List.of("--node", name))).toList();
    // One socket for all namespaces, so that the events are in the kernel's order.
    addressEvents =
        lab.bridge()
            .start(
                "addresses",
                Text.words("ip -4 -o -ts monitor address all-nsid").toArray(String[]::new));
  }

  Node node(String name) {
    return nodes.stream().filter(node -> node.host.name.equals(name)).findFirst().orElseThrow();
  }

  /** The settings of {@code rr1}, with every node as a candidate. */
  String floatingReflector() {
    return """
    reflectors.rr1 {
      router-id = "%1$s", listen = ["%1$s:179"], nodes = %2$s
      address { ips = ["%1$s/24"], device = eth0 }
    }
    """
        .formatted(FLOATING, nodes);
  }

  static String pinnedReflector(String name, Node node) {
    return "reflectors.%1$s { router-id = \"%2$s\", listen = [\"%2$s:179\"], nodes = [%3$s] }\n"
        .formatted(name, node.address(), node);
  }

  void start(String settings) {
    Node first = nodes.get(0);
    first.configureAll(
        Text.each(nodes, Cluster::nodeSettings) + "cluster.tls-dir = tls\n" + settings);
    first.heliostat("certs", "--config", first.configFile());
    recover();
  }

  private static String nodeSettings(Node node) {
    return "nodes.%s { address = \"%s:25520\", api = \"127.0.0.1:8179\" }\n"
        .formatted(node, node.address());
  }

  /** Undoes every fault, and waits until all nodes are up and agree. */
  void recover() {
    undoFaults();
    awaitAgreement(nodes);
  }

  void undoFaults() {
    lab.heal();
    for (Node node : nodes) {
      if (node.running()) {
        node.resume();
      } else {
        node.launch();
      }
    }
  }

  /** Waits until every node sees all as up, and one of them has the floating address. */
  void awaitUp() {
    eventually(
        () -> {
          for (Node node : nodes) {
            assertThat(status(node).path("nodes").findValuesAsText("state"))
                .as("as %s sees them", node)
                .containsOnly("up");
          }
        });
    owner();
  }

  /** Waits until these nodes see each other up, name the same owners and hold the same paths. */
  void awaitAgreement(List<Node> members) {
    eventually(
        () -> {
          Set<List<String>> owners = new HashSet<>();
          Set<List<String>> digests = new HashSet<>();
          for (Node node : members) {
            JsonNode status = status(node);
            for (Node other : members) {
              assertThat(member(status, other).path("state").asText())
                  .as("%s as %s sees it", other, node)
                  .isEqualTo("up");
            }
            owners.add(status.path("reflectors").findValuesAsText("owner"));
            digests.add(member(status, node).findValuesAsText("digest"));
          }
          assertThat(owners).as("owners").hasSize(1);
          assertThat(digests).as("digests").hasSize(1).doesNotContain(List.of());
        });
  }

  boolean hasQuorum(Node node) {
    return status(node).path("quorum").asBoolean();
  }

  void awaitSeenDown(Node observer, Node lost) {
    eventually(
        () -> assertThat(member(status(observer), lost).path("state").asText()).isEqualTo("down"));
  }

  private static JsonNode status(Node node) {
    return node.api("cluster").get(0);
  }

  private static JsonNode member(JsonNode status, Node node) {
    return elements(status.path("nodes")).stream()
        .filter(member -> member.path("name").asText().equals(node.host.name))
        .findFirst()
        .orElseThrow();
  }

  List<Node> without(Node node) {
    return nodes.stream().filter(other -> other != node).toList();
  }

  /** The nodes whose hosts have the floating address now. */
  List<Node> holders() {
    return nodes.stream()
        .filter(node -> !node.host.run("ip", "address", "show", "to", FLOATING).isEmpty())
        .toList();
  }

  /**
   * Waits until one of these nodes, and no other, has the floating address. It may let go a moment
   * later, as when a fault has just outlasted its lease.
   */
  Node awaitOwnerAmong(List<Node> candidates) {
    return eventuallySeen(
            this::holders,
            holders -> assertThat(holders).as("holders").hasSize(1).isSubsetOf(candidates))
        .get(0);
  }

  Node owner() {
    return awaitOwnerAmong(nodes);
  }

  /** Waits until another node has taken the floating reflector, and returns it. */
  Node awaitTakeOverFrom(Node former) {
    return awaitOwnerAmong(without(former));
  }

  void moveTo(Node node) {
    if (owner() != node) {
      node.heliostat("move", "rr1", node.host.name);
      assertThat(holders()).as("holders once move has returned").containsExactly(node);
    }
  }

  /** Checks every change of address since the start: two hosts never had the floating one. */
  void assertNeverTwoOwners() {
    List<String> events =
        addressEvents.lines().stream().filter(line -> line.contains(" " + FLOATING + "/")).toList();
    assertThat(events).as("changes of the floating address").isNotEmpty();
    Set<String> holders = new HashSet<>();
    for (String event : events) {
      String namespace = Text.find(event, "\\[nsid (\\d+)]");
      assertThat(namespace).as(event).isNotEmpty();
      if (event.contains("Deleted")) {
        holders.remove(namespace);
      } else {
        holders.add(namespace);
      }
      assertThat(holders).as("hosts with the address after: %s", event).hasSizeLessThan(2);
    }
  }
}
