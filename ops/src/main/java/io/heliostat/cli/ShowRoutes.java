package io.heliostat.cli;

import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The table, or a part of it, printed while it arrives. */
@Command(
    name = "routes",
    description = {
      "Show routes, the best path of each prefix first.",
      "Marks: * live, S stale, L long-lived stale, > best, F rejected by import policy.",
      "Origin: i IGP, e EGP, ? incomplete."
    },
    footerHeading = Heliostat.EXAMPLES,
    footer = {
      "  heliostat show routes --count",
      "  heliostat show routes 192.0.2.0/24 --detail     exactly this prefix",
      "  heliostat show routes 192.0.2.77                the longest match",
      "  heliostat show routes --received 10.0.0.7 --family ipv6-unicast",
      "  heliostat show routes --advertised 10.0.0.8 --json"
    })
final class ShowRoutes extends ApiCommand {
  private static final Set<String> IN_HEADLINE =
      Set.of("family", "prefix", "peer", "best", "reflector", "freshness", "details");

  @Parameters(
      arity = "0..1",
      paramLabel = "PREFIX",
      description = "Only this prefix; for an address, its longest match.")
  private @Nullable String prefix;

  @Option(names = "--longest-match", description = "The most specific prefix that covers PREFIX.")
  private boolean longestMatch;

  @Option(names = "--family", paramLabel = "FAMILY", description = "Only this family.")
  private @Nullable String family;

  @Option(
      names = {"--received", "--peer"},
      paramLabel = "PEER",
      description = "Only paths that this peer sent.")
  private @Nullable String receivedFrom;

  @Option(
      names = "--advertised",
      paramLabel = "PEER",
      description = "What this peer is sent, as it sees it.")
  private @Nullable String advertisedTo;

  @Option(names = "--best", description = "Only best paths.")
  private boolean best;

  @Option(names = "--count", description = "Count prefixes and paths by family.")
  private boolean count;

  @Option(names = "--detail", description = "Print every attribute.")
  private boolean detail;

  private boolean found;

  @Override
  void execute() throws IOException {
    if (count) {
      Table table = new Table(out(), "Family", ">Prefixes", ">Paths");
      search(
          "routes/count",
          filters(),
          n -> table.row(n.text("family"), n.text("prefixes"), n.text("paths")));
      finish(table, "No routes.");
    } else if (detail) {
      search("routes", filters(), this::printInFull);
      if (!found) {
        say("No routes.");
      }
    } else {
      Table table =
          new Table(out(), "", "Network", "Family", "Next Hop", "Peer", ">MED", ">LocPrf", "Path");
      search("routes", filters(), route -> addRow(route, table));
      finish(table, "No routes.");
    }
    mentionAlarms();
  }

  private Map<String, String> filters() {
    Map<String, String> filters = new LinkedHashMap<>();
    filters.compute("family", (name, none) -> family);
    filters.compute("prefix", (name, none) -> prefix);
    filters.compute("received_from", (name, none) -> receivedFrom);
    filters.compute("advertised_to", (name, none) -> advertisedTo);
    boolean address = prefix != null && prefix.matches("[0-9a-fA-F.:]+");
    filters.put("longest_match", String.valueOf(longestMatch || address));
    filters.put("best", String.valueOf(best));
    return filters;
  }

  private static void addRow(JsonObject route, Table table) {
    String freshness =
        switch (route.text("freshness")) {
          case "stale" -> "S";
          case "long-lived-stale" -> "L";
          default -> "*";
        };
    String origin =
        switch (route.text("origin")) {
          case "igp" -> "i";
          case "egp" -> "e";
          default -> "?";
        };
    table.row(
        freshness + (route.flag("best") ? ">" : route.flag("filtered") ? "F" : ""),
        route.text("prefix"),
        route.text("family"),
        route.text("next_hop"),
        route.text("peer"),
        route.text("med"),
        route.text("local_pref"),
        (route.text("as_path") + " " + origin).stripLeading() + details(route));
  }

  private static String details(JsonObject route) {
    JsonObject details = route.object("details");
    StringJoiner text = new StringJoiner(", ", "  (", ")").setEmptyValue("");
    details.names().forEach(name -> text.add(name + " " + details.text(name)));
    return text.toString();
  }

  private void printInFull(JsonObject route) {
    found = true;
    say(
        "%s %s from %s on %s, %s%s%s"
            .formatted(
                route.text("prefix"),
                route.text("family"),
                route.text("peer"),
                route.text("reflector"),
                route.text("freshness"),
                route.flag("best") ? ", best" : "",
                details(route)));
    for (String name : route.names()) {
      if (!IN_HEADLINE.contains(name)) {
        say("    %-21s %s".formatted(name.replace('_', ' '), route.text(name, "(empty)")));
      }
    }
  }
}
