package io.heliostat.topology;

import static io.heliostat.family.LinkStateFormat.DESCRIPTORS_AT;
import static java.util.Objects.requireNonNull;

import io.heliostat.family.LinkStateFormat;
import io.heliostat.family.LinkStateTlv;
import io.heliostat.family.Nlri;
import io.heliostat.net.Bytes;
import io.heliostat.net.IpPrefix;
import io.heliostat.wire.Attribute;
import io.heliostat.wire.AttributeSet;
import java.nio.charset.StandardCharsets;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BinaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Builds a topology from BGP-LS routes (RFC 9552), given in any order. What it cannot read, it
 * leaves out. Levels, areas and multi-topology identifiers of one IGP instance make one graph.
 */
public final class LinkStateTopology {
  private static final int ISIS_LEVEL_1 = 1;
  private static final int ISIS_LEVEL_2 = 2;
  private static final int OSPF = 3;
  private static final int OSPF_V3 = 6;

  private static final int NODE_FLAGS = 1024;
  private static final int NODE_NAME = 1026;
  private static final int LOCAL_IPV4_ROUTER_ID = 1028;
  private static final int LOCAL_IPV6_ROUTER_ID = 1029;
  private static final int REMOTE_IPV4_ROUTER_ID = 1030;
  private static final int REMOTE_IPV6_ROUTER_ID = 1031;
  private static final int IGP_METRIC = 1095;
  private static final int PREFIX_METRIC = 1155;

  private static final int OVERLOAD = 0x80;

  /** A link with this metric is not for shortest paths (RFC 5305 section 3). */
  private static final int UNUSABLE = 0xffffff;

  private static final class Node {
    final String routerId;
    final boolean pseudonode;
    final Map<String, Long> links = new HashMap<>();
    final Map<IpPrefix, Long> prefixes = new HashMap<>();
    final Set<IpPrefix> addresses = new HashSet<>();
    boolean overloaded;

    Node(String routerId, boolean pseudonode) {
      this.routerId = routerId;
      this.pseudonode = pseudonode;
    }
  }

  /** By an identity made of the protocol, its instance, the AS and the IGP router ID. */
  private final Map<String, Node> nodes = new TreeMap<>();

  private final Map<String, String> hostNames = new HashMap<>();

  public void add(Nlri nlri, AttributeSet attributes) {
    byte[] key = nlri.key.array();
    if (nlri.key.size() < DESCRIPTORS_AT) {
      return;
    }
    int type = Bytes.u16(key, 0);
    if (type < LinkStateFormat.NODE || type > LinkStateFormat.IPV6_PREFIX) {
      return;
    }
    List<LinkStateTlv> descriptors = LinkStateTlv.split(key, DESCRIPTORS_AT, nlri.key.size());
    String local = identify(key, find(descriptors, LinkStateTlv.LOCAL_NODE));
    if (local == null) {
      return;
    }
    List<LinkStateTlv> properties = propertiesOf(attributes);
    attachAddresses(node(local), properties, LOCAL_IPV4_ROUTER_ID, LOCAL_IPV6_ROUTER_ID);
    switch (type) {
      case LinkStateFormat.NODE -> addNode(local, properties);
      case LinkStateFormat.LINK -> addLink(key, node(local), descriptors, properties);
      default ->
          addPrefix(node(local), type == LinkStateFormat.IPV6_PREFIX, descriptors, properties);
    }
  }

  private static List<LinkStateTlv> propertiesOf(AttributeSet set) {
    int at = set.find(Attribute.LINK_STATE);
    byte[] in = set.array();
    return at == AttributeSet.ABSENT
        ? List.of()
        : LinkStateTlv.split(in, Attribute.value(in, at), Attribute.end(in, at));
  }

  /** The identity of the described node, which exists from now on; null if it is in no IGP. */
  private @Nullable String identify(byte[] key, @Nullable LinkStateTlv descriptor) {
    int protocol = Bytes.u8(key, LinkStateFormat.PROTOCOL_AT);
    String igp =
        switch (protocol) {
          case ISIS_LEVEL_1, ISIS_LEVEL_2 -> "isis";
          case OSPF -> "ospf";
          case OSPF_V3 -> "ospfv3";
          default -> null;
        };
    List<LinkStateTlv> parts = descriptor == null ? List.of() : descriptor.children();
    LinkStateTlv id = find(parts, LinkStateTlv.IGP_ROUTER_ID);
    if (igp == null || id == null || id.value().length < 4) {
      return null;
    }
    byte[] value = id.value();
    // Some routers give a real IS-IS node the pseudonode number zero.
    boolean plainSystem = value.length == 7 && value[6] == 0;
    String routerId =
        id.printRouterId().substring(0, plainSystem ? 14 : id.printRouterId().length());
    LinkStateTlv as = find(parts, LinkStateTlv.AS);
    String identity =
        String.join(
            "/",
            igp,
            Long.toUnsignedString(Bytes.i64(key, LinkStateFormat.INSTANCE_AT)),
            as == null || as.value().length != 4 ? "0" : Long.toString(Bytes.u32(as.value(), 0)),
            routerId);
    Node node =
        nodes.computeIfAbsent(
            identity, unused -> new Node(routerId, value.length > 6 && !plainSystem));
    if (protocol == OSPF && value.length == 4) {
      node.addresses.add(IpPrefix.of(false, value, 0, 32));
    }
    return identity;
  }

  private Node node(String identity) {
    return requireNonNull(nodes.get(identity));
  }

  private void addNode(String identity, List<LinkStateTlv> properties) {
    LinkStateTlv flags = find(properties, NODE_FLAGS);
    if (flags != null && flags.value().length > 0 && (flags.value()[0] & OVERLOAD) != 0) {
      node(identity).overloaded = true;
    }
    LinkStateTlv name = find(properties, NODE_NAME);
    if (name != null && name.value().length > 0 && !node(identity).pseudonode) {
      // The name is a peer's text and ends up in logs.
      String text = new String(name.value(), StandardCharsets.US_ASCII).replaceAll("[^!-~]|/", "?");
      hostNames.merge(identity, text, BinaryOperator.minBy(Comparator.naturalOrder()));
    }
  }

  private void addLink(
      byte[] key, Node local, List<LinkStateTlv> descriptors, List<LinkStateTlv> properties) {
    String remote = identify(key, find(descriptors, LinkStateTlv.REMOTE_NODE));
    if (remote == null) {
      return;
    }
    attachAddresses(local, descriptors, LinkStateTlv.IPV4_INTERFACE, LinkStateTlv.IPV6_INTERFACE);
    attachAddresses(node(remote), properties, REMOTE_IPV4_ROUTER_ID, REMOTE_IPV6_ROUTER_ID);
    long metric = local.pseudonode ? 0 : linkMetric(find(properties, IGP_METRIC));
    if (metric != UNUSABLE) {
      local.links.merge(remote, metric, Math::min);
    }
  }

  /** RFC 9552 section 5.3.2.4. A link without a readable metric counts as one hop. */
  private static long linkMetric(@Nullable LinkStateTlv tlv) {
    byte[] value = tlv == null ? new byte[0] : tlv.value();
    return switch (value.length) {
      case 1 -> value[0] & 0x3f;
      case 2 -> Bytes.u16(value, 0);
      case 3 -> Bytes.u24(value, 0);
      default -> 1;
    };
  }

  private static void addPrefix(
      Node node, boolean v6, List<LinkStateTlv> descriptors, List<LinkStateTlv> properties) {
    LinkStateTlv reachability = find(descriptors, LinkStateTlv.REACHABILITY);
    IpPrefix prefix = reachability == null ? null : reachability.prefix(v6);
    // A default route says nothing about where a next hop is.
    if (prefix != null && prefix.length() > 0) {
      LinkStateTlv metric = find(properties, PREFIX_METRIC);
      long cost = metric != null && metric.value().length == 4 ? Bytes.u32(metric.value(), 0) : 0;
      node.prefixes.merge(prefix, cost, Math::min);
    }
  }

  private static void attachAddresses(Node node, List<LinkStateTlv> tlvs, int v4Type, int v6Type) {
    for (LinkStateTlv tlv : tlvs) {
      int length = tlv.value().length;
      if (!node.pseudonode
          && ((tlv.type() == v4Type && length == 4) || (tlv.type() == v6Type && length == 16))) {
        node.addresses.add(IpPrefix.of(length == 16, tlv.value(), 0, 8 * length));
      }
    }
  }

  private static @Nullable LinkStateTlv find(List<LinkStateTlv> tlvs, int type) {
    return tlvs.stream().filter(tlv -> tlv.type() == type).findFirst().orElse(null);
  }

  /** A link counts only if its far end reports one back, as in the IGP's own computation. */
  public Topology build() {
    Map<String, String> names = names();
    Topology.Builder topology = new Topology.Builder();
    nodes.forEach(
        (identity, node) -> {
          String name = names.getOrDefault(identity, identity);
          topology.node(name);
          if (node.overloaded) {
            topology.noTransit(name);
          }
          node.links.forEach(
              (remote, metric) -> {
                if (node(remote).links.containsKey(identity)
                    && !isDeadEnd(identity)
                    && !isDeadEnd(remote)) {
                  topology.link(name, names.getOrDefault(remote, remote), metric);
                }
              });
          node.prefixes.forEach((prefix, metric) -> topology.attach(name, prefix, metric));
          // Where the IGP gives a metric for a router's own address, that is what routers add.
          node.addresses.stream()
              .filter(address -> !node.prefixes.containsKey(address))
              .forEach(address -> topology.attach(name, address, 0));
        });
    return topology.build();
  }

  /** A LAN that is left with one router, as a dead designated router's is until it ages out. */
  private boolean isDeadEnd(String identity) {
    Node node = node(identity);
    return node.pseudonode
        && node.links.keySet().stream()
                .filter(remote -> node(remote).links.containsKey(identity))
                .limit(2)
                .count()
            < 2;
  }

  /** Host names, else router IDs. Of nodes that would share one, the first keeps it. */
  private Map<String, String> names() {
    Map<String, String> names = new HashMap<>();
    Set<String> taken = new HashSet<>();
    nodes.forEach(
        (identity, node) -> {
          String name = hostNames.getOrDefault(identity, node.routerId);
          if (taken.add(name)) {
            names.put(identity, name);
          }
        });
    return names;
  }
}
