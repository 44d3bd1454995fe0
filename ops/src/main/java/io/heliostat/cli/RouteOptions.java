package io.heliostat.cli;

import io.heliostat.family.Family;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The options that select routes by what they are, as the API's parameters. */
@SuppressWarnings("NullAway.Init") // picocli sets the fields
final class RouteOptions {
  @Parameters(
      arity = "0..*",
      paramLabel = "PREFIX",
      description =
          "A prefix, or any route as it is printed. For an address, the routes that cover it.")
  private List<String> words = new ArrayList<>();

  @Option(names = "--longest-match", description = "The most specific prefix that covers PREFIX.")
  private boolean longestMatch;

  @Option(
      names = {"--more-specifics", "--longer"},
      description = "PREFIX and all inside it, under any RD.")
  private boolean moreSpecifics;

  @Option(
      names = "--family",
      paramLabel = "FAMILY",
      completionCandidates = Families.class,
      description = "Only this family.")
  private @Nullable String family;

  @Option(names = "--rd", paramLabel = "RD", description = "Only this route distinguisher.")
  private @Nullable String rd;

  @Option(
      names = {"--route-target", "--rt"},
      paramLabel = "RT",
      description = "Only routes with this target, like 65000:1 or 65000:*.")
  private List<String> targets = new ArrayList<>();

  @Option(
      names = "--community",
      paramLabel = "COMMUNITY",
      description =
          "Only routes with this standard, extended or large community. Repeat it to require several.")
  private List<String> communities = new ArrayList<>();

  @Option(
      names = "--as-path",
      paramLabel = "EXPRESSION",
      description = "Only AS paths that match as a whole, like '.* 64500 .*'.")
  private @Nullable String asPath;

  @Option(
      names = "--next-hop",
      paramLabel = "ADDRESS",
      description = "Only this next hop, or those in a prefix.")
  private @Nullable String nextHop;

  @Option(
      names = "--mac",
      paramLabel = "MAC",
      description = "Only EVPN routes to this MAC address, in any spelling.")
  private @Nullable String mac;

  @Option(names = "--vni", paramLabel = "VNI", description = "Only EVPN routes with this VNI.")
  private @Nullable String vni;

  @Option(
      names = "--esi",
      paramLabel = "ESI",
      description = "Only EVPN routes with this Ethernet segment, in any spelling.")
  private @Nullable String esi;

  @Option(names = "--best", description = "Only best paths.")
  private boolean best;

  @Option(
      names = "--rejected",
      description =
          "Only routes that import policy rejected or that were dropped as loops, with the reason.")
  private boolean rejected;

  /** Whether any route would pass these parameters, or any of one family. */
  static boolean selectsAll(Map<String, String> parameters) {
    return Set.of("family").containsAll(parameters.keySet());
  }

  Map<String, String> parameters() {
    String prefix = words.isEmpty() ? null : String.join(" ", words);
    Map<String, String> filters = new LinkedHashMap<>();
    filters.compute("family", (name, none) -> family);
    filters.compute("prefix", (name, none) -> prefix);
    filters.compute("rd", (name, none) -> rd);
    filters.compute("as_path", (name, none) -> asPath);
    filters.compute("next_hop", (name, none) -> nextHop);
    filters.compute(
        "route_target", (name, none) -> targets.isEmpty() ? null : String.join(",", targets));
    filters.compute(
        "community", (name, none) -> communities.isEmpty() ? null : String.join(",", communities));
    filters.compute("mac", (name, none) -> mac);
    filters.compute("vni", (name, none) -> vni);
    filters.compute("esi", (name, none) -> esi);
    boolean address = prefix != null && prefix.matches("[0-9a-fA-FL.:]+");
    putFlag(filters, "longest_match", longestMatch || address);
    putFlag(filters, "more_specifics", moreSpecifics);
    putFlag(filters, "best", best);
    putFlag(filters, "rejected", rejected);
    return filters;
  }

  /** A flag that is off is left out, since a node of an earlier release may not know it. */
  private static void putFlag(Map<String, String> filters, String name, boolean on) {
    if (on) {
      filters.put(name, "true");
    }
  }

  /** These, and the peer that sent a path. */
  static final class FromPeer {
    @Mixin private RouteOptions route;

    @Option(
        names = {"--received", "--peer"},
        paramLabel = "PEER",
        description = "Only paths that this peer sent.")
    private @Nullable String receivedFrom;

    Map<String, String> parameters() {
      Map<String, String> filters = route.parameters();
      filters.compute("received_from", (name, none) -> receivedFrom);
      return filters;
    }
  }

  /** Those, and the peer that is sent it. */
  static final class All {
    @Mixin private FromPeer paths;

    @Option(
        names = {"--advertised", "--advertised-to"},
        paramLabel = "PEER",
        description = "What this peer is sent, as it sees it.")
    private @Nullable String advertisedTo;

    Map<String, String> parameters() {
      Map<String, String> filters = paths.parameters();
      filters.compute("advertised_to", (name, none) -> advertisedTo);
      return filters;
    }
  }

  /** For shell completion. Only that reads it, so no other command loads the families. */
  static final class Families implements Iterable<String> {
    @Override
    public Iterator<String> iterator() {
      return Family.ALL.stream().map(Family::toString).iterator();
    }
  }
}
