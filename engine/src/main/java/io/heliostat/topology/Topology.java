package io.heliostat.topology;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.heliostat.net.IpPrefix;
import io.heliostat.net.LongestMatch;
import io.heliostat.net.StoredReader;
import io.heliostat.net.StoredWriter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.PriorityQueue;
import java.util.SortedMap;
import java.util.TreeMap;

/** Nodes, directed links and the prefixes attached to nodes. Immutable; equal by content. */
public final class Topology {
  public static final Topology NONE = new Builder().build();
  public static final long MAX_METRIC = 0xffff_ffffL;

  private static final int VERSION = 1;
  private static final int NOWHERE = -1;

  /** A link to, or a prefix attached at, the node with this position in {@link #names}. */
  private record Edge(int node, long metric) {}

  private record Node(boolean transit, List<Edge> links) {}

  private final List<String> names;
  private final List<Node> nodes = new ArrayList<>();
  private final List<IpPrefix> prefixes;
  private final List<List<Edge>> attachments;
  private final LongestMatch index;

  private Topology(Builder builder) {
    names = List.copyOf(builder.transit.keySet());
    builder.transit.forEach(
        (name, transit) ->
            nodes.add(new Node(transit, edges(builder.links.getOrDefault(name, Map.of())))));
    prefixes = List.copyOf(builder.attachments.keySet());
    attachments = builder.attachments.values().stream().map(this::edges).toList();
    index = new LongestMatch(prefixes);
  }

  private List<Edge> edges(Map<String, Long> metrics) {
    return metrics.entrySet().stream()
        .map(edge -> new Edge(Collections.binarySearch(names, edge.getKey()), edge.getValue()))
        .toList();
  }

  /** The nodes' names, sorted. */
  public List<String> nodes() {
    return names;
  }

  /** How many directed links there are. */
  public int linkCount() {
    return nodes.stream().mapToInt(node -> node.links.size()).sum();
  }

  /** Whether {@code location} is a node's name or one of its addresses. */
  public boolean has(String location) {
    return locate(location) != NOWHERE;
  }

  /**
   * The costs from the first of {@code locations} that exists and is not cut off; {@link
   * Costs#NONE} if there is none. A dead router stays in an IGP for a while, with no link that both
   * ends name.
   */
  public Costs costsFrom(List<String> locations) {
    for (String location : locations) {
      int root = locate(location);
      if (root != NOWHERE && !isCutOff(root)) {
        return new Costs(prefixes, index, prefixCosts(shortestPaths(root)));
      }
    }
    return Costs.NONE;
  }

  /** Whether a location exists beside other nodes, and has no link to any. */
  public boolean isCutOff(String location) {
    int node = locate(location);
    return node != NOWHERE && isCutOff(node);
  }

  private boolean isCutOff(int node) {
    return nodes.size() > 1 && nodes.get(node).links.isEmpty();
  }

  private int locate(String location) {
    int named = Collections.binarySearch(names, location);
    if (named >= 0) {
      return named;
    }
    int prefix;
    try {
      prefix = Collections.binarySearch(prefixes, IpPrefix.parse(location));
    } catch (IllegalArgumentException notAnAddress) {
      return NOWHERE;
    }
    return prefix < 0
        ? NOWHERE
        : Collections.min(attachments.get(prefix), Comparator.comparingLong(Edge::metric)).node;
  }

  /** Dijkstra's algorithm. */
  private long[] shortestPaths(int root) {
    long[] distances = new long[nodes.size()];
    Arrays.fill(distances, Costs.UNREACHABLE);
    distances[root] = 0;
    PriorityQueue<Edge> candidates = new PriorityQueue<>(Comparator.comparingLong(Edge::metric));
    candidates.add(new Edge(root, 0));
    while (!candidates.isEmpty()) {
      Edge nearest = candidates.remove();
      Node node = nodes.get(nearest.node);
      if (nearest.metric > distances[nearest.node] || (!node.transit && nearest.node != root)) {
        continue;
      }
      for (Edge link : node.links) {
        long distance = nearest.metric + link.metric;
        if (distance < distances[link.node]) {
          distances[link.node] = distance;
          candidates.add(new Edge(link.node, distance));
        }
      }
    }
    return distances;
  }

  private long[] prefixCosts(long[] distances) {
    long[] costs = new long[prefixes.size()];
    Arrays.fill(costs, Costs.UNREACHABLE);
    for (int prefix = 0; prefix < costs.length; prefix++) {
      for (Edge attachment : attachments.get(prefix)) {
        if (distances[attachment.node] != Costs.UNREACHABLE) {
          costs[prefix] = Math.min(costs[prefix], distances[attachment.node] + attachment.metric);
        }
      }
    }
    return costs;
  }

  public byte[] toBytes() {
    StoredWriter out = new StoredWriter(VERSION);
    out.list(names, out::text);
    for (Node node : nodes) {
      out.flag(node.transit);
      write(node.links, out);
    }
    out.list(prefixes, prefix -> prefix.writeTo(out));
    attachments.forEach(edges -> write(edges, out));
    return out.toArray();
  }

  private static void write(List<Edge> edges, StoredWriter out) {
    out.list(
        edges,
        edge -> {
          out.u32(edge.node);
          out.u32(edge.metric);
        });
  }

  /** Reads {@link #toBytes}, or throws {@link IllegalArgumentException}. */
  public static Topology fromBytes(byte[] bytes) {
    StoredReader in = new StoredReader("topology", bytes, VERSION);
    Builder builder = new Builder();
    List<String> names = in.list(in::text);
    for (String name : names) {
      builder.node(name);
      if (!in.flag()) {
        builder.noTransit(name);
      }
      for (long left = in.u32(); left > 0; left--) {
        builder.link(name, in.oneOf(names), in.u32());
      }
    }
    for (IpPrefix prefix : in.list(() -> IpPrefix.readFrom(in))) {
      for (long left = in.u32(); left > 0; left--) {
        builder.attach(in.oneOf(names), prefix, in.u32());
      }
    }
    in.expectEnd();
    return builder.build();
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof Topology that
        && names.equals(that.names)
        && nodes.equals(that.nodes)
        && prefixes.equals(that.prefixes)
        && attachments.equals(that.attachments);
  }

  @Override
  public int hashCode() {
    return Objects.hash(names, nodes, prefixes, attachments);
  }

  @Override
  public String toString() {
    return names.size() + " nodes, " + linkCount() + " links, " + prefixes.size() + " prefixes";
  }

  /** Collects a topology in any order. Of parallel links or attachments the cheapest counts. */
  public static final class Builder {
    private final SortedMap<String, Boolean> transit = new TreeMap<>();
    private final Map<String, Map<String, Long>> links = new TreeMap<>();
    private final SortedMap<IpPrefix, Map<String, Long>> attachments = new TreeMap<>();

    @CanIgnoreReturnValue
    public Builder node(String name) {
      transit.putIfAbsent(name, true);
      return this;
    }

    /** Paths may start or end at this node but not cross it, as with the IS-IS overload bit. */
    @CanIgnoreReturnValue
    public Builder noTransit(String name) {
      transit.put(name, false);
      return this;
    }

    /** Adds one direction of a link. */
    @CanIgnoreReturnValue
    public Builder link(String from, String to, long metric) {
      links.computeIfAbsent(from, unused -> new TreeMap<>()).merge(to, checked(metric), Math::min);
      return node(from).node(to);
    }

    @CanIgnoreReturnValue
    public Builder attach(String node, IpPrefix prefix, long metric) {
      attachments
          .computeIfAbsent(prefix, unused -> new TreeMap<>())
          .merge(node, checked(metric), Math::min);
      return node(node);
    }

    public Topology build() {
      return new Topology(this);
    }

    private static long checked(long metric) {
      if (metric < 0 || metric > MAX_METRIC) {
        throw new IllegalArgumentException("a metric is from 0 to " + MAX_METRIC);
      }
      return metric;
    }
  }
}
