package io.heliostat.testing;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.ToLongFunction;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;

/**
 * A reflector as naive as can be: it works out every answer from scratch, straight from the RFCs.
 */
public final class ReferenceReflector {
  /** A route as a peer should hold it, apart from its path identifier. */
  public record Expected(String nlri, Holdings.Held held) {}

  /** One session. A policy returns null to reject. */
  public static final class Peer {
    public final int address;
    public final int router;
    public final boolean client;
    public final Map<Holdings.Key, Holdings.Held> paths = new HashMap<>();
    public final Set<Holdings.Key> stale = new HashSet<>();
    public UnaryOperator<Attributes> importPolicy = UnaryOperator.identity();
    public UnaryOperator<Attributes> exportPolicy = UnaryOperator.identity();

    /** How many paths it takes for a prefix. */
    public int takes = 1;

    /** The route targets that it wants; null for all routes. */
    public Set<Integer> targets;

    public Peer(int address, int router, boolean client) {
      this.address = address;
      this.router = router;
      this.client = client;
    }
  }

  private record Path(Peer from, String nlri, long id, Attributes attributes, String label) {}

  public final List<Peer> peers = new ArrayList<>();

  public static Multiset<Expected> heldBy(Holdings holdings, String family) {
    return holdings.routes().entrySet().stream()
        .filter(route -> route.getKey().family().equals(family))
        .map(route -> new Expected(route.getKey().nlri(), route.getValue()))
        .collect(Collectors.toCollection(HashMultiset::create));
  }

  public Multiset<Expected> dueTo(Peer to) {
    Multiset<Expected> due = HashMultiset.create();
    for (List<Path> candidates :
        usablePaths().stream().collect(Collectors.groupingBy(Path::nlri)).values()) {
      for (Path path : choose(candidates, to.takes)) {
        Attributes sent = to.exportPolicy.apply(path.attributes);
        if (path.from.router != to.router
            && (path.from.client || to.client)
            && sent != null
            && !path.attributes.lists(8, "ffffff02")
            && (to.targets == null
                || to.targets.stream()
                    .anyMatch(target -> path.attributes.lists(16, Hex.target(target))))) {
          due.add(
              new Expected(
                  path.nlri,
                  new Holdings.Held(
                      sent.reflected(RigPeer.routerId(path.from.router)), path.label)));
        }
      }
    }
    return due;
  }

  private List<Path> usablePaths() {
    List<Path> usable = new ArrayList<>();
    for (Peer peer : peers) {
      peer.paths.forEach(
          (key, held) -> {
            Attributes attributes = peer.importPolicy.apply(held.attributes());
            if (attributes != null
                && !attributes.lists(10, Hex.ip("10.0.0.1"))
                && !numbers(attributes).contains(65000L)) {
              usable.add(new Path(peer, key.nlri(), key.pathId(), attributes, held.label()));
            }
          });
    }
    return usable;
  }

  private static List<Path> choose(List<Path> all, int count) {
    List<Path> left = new ArrayList<>(all);
    List<Path> chosen = new ArrayList<>();
    while (chosen.size() < count && !left.isEmpty()) {
      // When all are to be sent, the only contest is between the copies of one router's path.
      int router = left.get(0).from.router;
      Path best =
          best(
              count > 1 && all.size() <= count
                  ? left.stream().filter(path -> path.from.router == router).toList()
                  : left);
      chosen.add(best);
      left.removeIf(
          path ->
              path.from.router == best.from.router
                  && (path.id == best.id
                      || (path.from != best.from
                          && path.attributes.equals(best.attributes)
                          && path.label.equals(best.label))));
    }
    return chosen;
  }

  private static Path best(List<Path> paths) {
    paths = lowest(paths, path -> -path.attributes.number(5, 100));
    paths = lowest(paths, path -> numbers(path.attributes).size());
    paths = lowest(paths, path -> path.attributes.number(1, 0));
    List<Path> rivals = paths;
    paths =
        paths.stream()
            .filter(
                path ->
                    rivals.stream()
                        .noneMatch(
                            rival -> neighbor(rival) == neighbor(path) && med(rival) < med(path)))
            .toList();
    paths =
        lowest(
            paths,
            path ->
                path.attributes.number(
                    9, Long.parseLong(Hex.ip(RigPeer.routerId(path.from.router)), 16)));
    paths = lowest(paths, path -> path.attributes.values().getOrDefault(10, "").length());
    return paths.stream()
        .min(Comparator.comparingInt((Path path) -> path.from.address).thenComparingLong(Path::id))
        .orElseThrow();
  }

  private static List<Path> lowest(Collection<Path> paths, ToLongFunction<Path> score) {
    long lowest = paths.stream().mapToLong(score).min().orElseThrow();
    return paths.stream().filter(path -> score.applyAsLong(path) == lowest).toList();
  }

  private static long med(Path path) {
    return path.attributes.number(4, 0);
  }

  private static long neighbor(Path path) {
    return numbers(path.attributes).stream().findFirst().orElse(0L);
  }

  /** The AS path, which is one sequence or empty. */
  private static List<Long> numbers(Attributes attributes) {
    List<Long> numbers = new ArrayList<>();
    for (int at = 4; at < attributes.get(2).length(); at += 8) {
      numbers.add(Long.parseLong(attributes.get(2).substring(at, at + 8), 16));
    }
    return numbers;
  }
}
