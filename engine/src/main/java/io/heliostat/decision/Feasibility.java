package io.heliostat.decision;

import io.heliostat.family.Family;
import io.heliostat.family.KeyPrefix;
import io.heliostat.family.Nlri;
import io.heliostat.net.Addresses;
import io.heliostat.net.Bytes;
import io.heliostat.net.IpPrefix;
import io.heliostat.rib.AttributeTable;
import io.heliostat.rib.Paths;
import io.heliostat.topology.Costs;
import it.unimi.dsi.fastutil.ints.IntOpenHashSet;
import it.unimi.dsi.fastutil.ints.IntSet;
import it.unimi.dsi.fastutil.longs.Long2ObjectOpenHashMap;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Whether the unicast routes vouch for FlowSpec rules (RFC 8955 section 6, as RFC 9117 section 4
 * revises it). One walk of a frozen table answers for any number of rules.
 */
public final class Feasibility {
  /**
   * What a rule says of itself.
   *
   * @param distinguisher zero outside a VPN
   * @param originator its ORIGINATOR_ID, or else the peer's address
   * @param fromOurAs its AS_PATH has nothing but confederation segments
   * @param externalAs the first AS of its path if it came over eBGP, with zero for none
   */
  public record Claim(
      long distinguisher,
      @Nullable IpPrefix destination,
      String originator,
      boolean fromOurAs,
      @Nullable Integer externalAs) {

    /** The most memory that judging it takes, in bytes. */
    public int weight() {
      return destination == null ? 0 : NODE_BYTES * destination.length();
    }
  }

  private static final int NODE_BYTES = 48;
  private static final int UNDECIDED = -1;

  /** A prefix on the way to some destination, in a binary trie. */
  private static final class Node {
    final @Nullable Node[] children = new Node[2];

    /** The best path to exactly this prefix, or zero. */
    int best;

    /** For a destination, the ASes that more specific routes came from. */
    @Nullable IntSet neighbors;
  }

  private final @Nullable Paths paths;
  private final Long2ObjectOpenHashMap<Node> roots = new Long2ObjectOpenHashMap<>();

  /** {@code unicast} is null on a node that does not hold that family. */
  public Feasibility(List<Claim> claims, @Nullable Paths unicast) {
    paths = unicast;
    claims.forEach(this::plant);
    if (unicast != null && !roots.isEmpty()) {
      walk(unicast);
    }
  }

  /** What {@link Claim#distinguisher} is for a route of FlowSpec or of its unicast family. */
  public static long distinguisher(Family family, Nlri nlri) {
    return family.carriesRouteTargets() ? Bytes.i64(nlri.key.array(), 0) : 0;
  }

  private static int bit(long high, long low, int index) {
    return (int) ((index < 64 ? high << index : low << (index - 64)) >>> 63);
  }

  private void plant(Claim claim) {
    IpPrefix destination = claim.destination;
    if (destination == null) {
      return;
    }
    Node node = roots.computeIfAbsent(claim.distinguisher, unused -> new Node());
    for (int i = 0; i < destination.length(); i++) {
      int side = bit(destination.high(), destination.low(), i);
      Node child = node.children[side];
      if (child == null) {
        child = new Node();
        node.children[side] = child;
      }
      node = child;
    }
    node.neighbors = new IntOpenHashSet(2);
  }

  private void walk(Paths unicast) {
    Decision decision = new Decision(unicast, Costs.NONE);
    Nlri nlri = new Nlri();
    KeyPrefix key = new KeyPrefix();
    for (int prefix = 1; prefix < unicast.prefixLimit(); prefix++) {
      if (unicast.first(prefix) == 0) {
        continue;
      }
      unicast.read(prefix, 0, nlri);
      unicast.family().format().prefixOf(nlri, key);
      Node node = roots.get(distinguisher(unicast.family(), nlri));
      int best = UNDECIDED;
      for (int i = 0; node != null && i < key.length(); i++) {
        if (node.neighbors != null) {
          best = best == UNDECIDED ? decision.best(prefix) : best;
          if (best != 0) {
            node.neighbors.add(unicast.attributeTable().neighborAs(unicast.attributes(best)));
          }
        }
        node = node.children[bit(key.high(), key.low(), i)];
      }
      if (node != null) {
        node.best = decision.best(prefix);
      }
    }
  }

  /** Why one of the claims is not feasible, or null if it is. */
  public @Nullable String faultOf(Claim claim) {
    IpPrefix destination = claim.destination;
    if (destination == null) {
      return "it has no destination prefix";
    }
    Node node = roots.get(claim.distinguisher);
    int best = node.best;
    for (int i = 0; i < destination.length(); i++) {
      node = Objects.requireNonNull(node.children[bit(destination.high(), destination.low(), i)]);
      best = node.best != 0 ? node.best : best;
    }
    if (paths == null || best == 0) {
      return claim.fromOurAs ? null : "no unicast route covers its destination";
    }
    int neighbor = paths.attributeTable().neighborAs(paths.attributes(best));
    if (!claim.fromOurAs && !claim.originator.equals(originator(paths, best))) {
      return "the unicast route to its destination is from " + originator(paths, best);
    } else if (claim.externalAs != null
        && (claim.externalAs == 0 || claim.externalAs != neighbor)) {
      return "the unicast route to its destination is from another AS";
    }
    return Objects.requireNonNull(node.neighbors).intStream().allMatch(as -> as == neighbor)
        ? null
        : "a part of its destination has a route from another AS";
  }

  private static String originator(Paths paths, int path) {
    AttributeTable attributes = paths.attributeTable();
    return attributes.has(paths.attributes(path), AttributeTable.HAS_ORIGINATOR)
        ? Addresses.format(attributes.originator(paths.attributes(path)))
        : Addresses.format(paths.source(path).session().address());
  }
}
