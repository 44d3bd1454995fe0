package io.heliostat.lab;

import static io.heliostat.lab.Eventually.eventually;
import static io.heliostat.lab.Eventually.eventuallySeen;
import static io.heliostat.lab.Text.elements;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

/** Heliostat nodes on hosts of their own, linked by mutual TLS. */
final class Cluster {
  /** Where the floating reflector {@code rr1} listens. It moves with the reflector. */
  static final String FLOATING = Lab.address(100);

  static final int PORT = 25520;

  /** A group that nobody joins. Without any group a node has no table to show a digest of. */
  static final String NO_ROUTERS =
      "peer-groups.clients { families = [ipv4-unicast], ranges = [\"%s/32\"] }\n"
          .formatted(Lab.address(250));

  final List<Node> nodes;
  private final Lab lab;
  private final AddressHistory floating;
  private final Set<Node> edited = new LinkedHashSet<>();
  private Function<Host, String> linkAddress = Host::address;
  private String commonSettings = "";

  Cluster(Lab lab, String... names) {
    this.lab = lab;
    nodes = Stream.of(names).map(name -> new Node(lab, name, List.of("--node", name))).toList();
    floating = new AddressHistory(lab.bridge(), FLOATING);
  }

  /** Routers reach these nodes by {@code eth0}, and the nodes each other by {@code eth1}. */
  static Cluster onTwoNetworks(Lab lab, String... names) {
    Cluster cluster = new Cluster(lab, names);
    cluster.nodes.forEach(node -> lab.joinSecondNetwork(node.host));
    cluster.linkAddress = Host::secondAddress;
    return cluster;
  }

  Node node(String name) {
    return nodes.stream().filter(node -> node.host.name.equals(name)).findFirst().orElseThrow();
  }

  /** The settings of {@code rr1}, with every node as a candidate. */
  String floatingReflector() {
    return reflectorAtFloatingAddress("rr1", nodes);
  }

  /** With one candidate it is pinned. */
  static String reflectorAtFloatingAddress(String name, List<Node> candidates) {
    return """
    reflectors.%3$s {
      router-id = "%1$s", listen = ["%1$s:179"], nodes = %2$s
      address { ips = ["%1$s/24"], device = eth0 }
    }
    """
        .formatted(FLOATING, candidates, name);
  }

  static String pinnedReflector(String name, Node node) {
    return "reflectors.%1$s { router-id = \"%2$s\", listen = [\"%2$s:179\"], nodes = [%3$s] }\n"
        .formatted(name, node.address(), node);
  }

  void start(String settings) {
    configure(settings);
    Node first = nodes.get(0);
    first.heliostat("certs", "--config", first.configFile());
    recover();
  }

  /** Gives every node the common file. */
  void configure(String settings) {
    commonSettings = settings;
    nodes.forEach(this::restoreFile);
  }

  /** Gives one node a file of its own, which names only these members. */
  void editFile(Node node, List<Node> members, String settings) {
    edited.add(node);
    writeFile(node, members, settings);
  }

  void restoreFile(Node node) {
    edited.remove(node);
    writeFile(node, nodes, commonSettings);
  }

  /** The nodes that have a file of their own. */
  List<Node> edited() {
    return List.copyOf(edited);
  }

  private void writeFile(Node node, List<Node> members, String settings) {
    node.configureAll(
        Text.each(members, this::nodeSettings) + "cluster.tls-dir = tls\n" + settings);
  }

  private String nodeSettings(Node node) {
    return "nodes.%s { address = \"%s:%d\", api = \"127.0.0.1:8179\" }\n"
        .formatted(node, linkAddress.apply(node.host), PORT);
  }

  /** Drops every frame between these nodes and the others. Routers still reach all. */
  void splitOff(List<Node> side) {
    List<Node> rest = nodes.stream().filter(node -> !side.contains(node)).toList();
    lab.faults().partition(hosts(side), hosts(rest));
  }

  static List<Host> hosts(List<Node> nodes) {
    return nodes.stream().map(node -> node.host).toList();
  }

  /** Undoes every fault, and waits until all nodes are up and agree. */
  void recover() {
    undoFaults();
    awaitAgreement(nodes);
  }

  void undoFaults() {
    lab.faults().heal();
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
    eventually(() -> assertThat(seenBy(observer, lost).path("state").asText()).isEqualTo("down"));
  }

  /** Waits until each of these nodes names just those voters. */
  void awaitVoters(List<Node> observers, List<Node> voters) {
    eventually(() -> observers.forEach(observer -> assertVoters(observer, voters)));
  }

  void assertVoters(Node observer, List<Node> voters) {
    assertThat(Text.texts(status(observer).path("voters")))
        .as("the voters as %s sees them", observer)
        .containsExactlyInAnyOrderElementsOf(voters.stream().map(Node::toString).toList());
  }

  /** What one node's {@code show cluster} says of another. */
  JsonNode seenBy(Node observer, Node node) {
    return member(status(observer), node);
  }

  /** The node that mirrors the first reflector's connections, as this one sees it. */
  Optional<Node> standby(Node observer) {
    return Optional.ofNullable(
            status(observer).path("reflectors").required(0).path("standby").textValue())
        .map(this::node);
  }

  /** The first reflector's epoch, which rises whenever a node takes it. */
  long epoch(Node observer) {
    return status(observer).path("reflectors").required(0).required("epoch").asLong();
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

  /** Checks every change of address since the last call: two hosts never had the floating one. */
  void assertNeverTwoOwners() {
    floating.assertNeverOnTwoHosts();
  }
}
