package io.heliostat.cli;

import io.heliostat.family.Family;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The options that select routes by what they are, as the API's parameters. */
@SuppressWarnings("NullAway.Init") // picocli sets the fields
final class RouteOptions {
  @Parameters(
      arity = "0..1",
      paramLabel = "PREFIX",
      description = "Only this prefix; for an address, its longest match.")
  private @Nullable String prefix;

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

  Map<String, String> parameters() {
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
    boolean address = prefix != null && prefix.matches("[0-9a-fA-F.:]+");
    filters.put("longest_match", String.valueOf(longestMatch || address));
    filters.put("more_specifics", String.valueOf(moreSpecifics));
    return filters;
  }

  /** These, and the options that select the paths of a table by peer and rank. */
  static final class OfTable {
    @Mixin private RouteOptions route;

    @Option(
        names = {"--received", "--peer"},
        paramLabel = "PEER",
        description = "Only paths that this peer sent.")
    private @Nullable String receivedFrom;

    @Option(
        names = {"--advertised", "--advertised-to"},
        paramLabel = "PEER",
        description = "What this peer is sent, as it sees it.")
    private @Nullable String advertisedTo;

    @Option(names = "--best", description = "Only best paths.")
    private boolean best;

    Map<String, String> parameters() {
      Map<String, String> filters = route.parameters();
      filters.compute("received_from", (name, none) -> receivedFrom);
      filters.compute("advertised_to", (name, none) -> advertisedTo);
      filters.put("best", String.valueOf(best));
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
