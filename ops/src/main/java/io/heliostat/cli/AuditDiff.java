package io.heliostat.cli;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import picocli.CommandLine.Command;
import picocli.CommandLine.IModelTransformer;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.PositionalParamSpec;
import picocli.CommandLine.Parameters;

/** Two instants compared. */
@Command(
    name = "diff",
    modelTransformer = AuditDiff.PrefixLast.class,
    description = "Show the routes added, removed and changed between two instants.",
    footerHeading = Heliostat.EXAMPLES,
    footer = {
      "  heliostat audit diff 03:10 03:15",
      "  heliostat audit diff '1h ago' now --advertised-to 10.0.0.8"
    })
@SuppressWarnings("NullAway.Init") // picocli sets the fields
final class AuditDiff extends LogCommand {

  @Parameters(index = "0", paramLabel = "FROM", description = "The earlier time.")
  private String from;

  @Parameters(index = "1", paramLabel = "TO", description = "The later time.")
  private String to;

  @Mixin private RouteOptions.All filters;

  @Override
  void inquire() throws IOException {
    Map<String, String> parameters = filters.parameters();
    putTime(parameters, "from", from);
    putTime(parameters, "to", to);
    Table table = table("Change", "Network", "Family", "Peer", "Reflector", "Detail");
    ask(
        "audit/diff",
        parameters,
        change -> {
          if (change.names().contains("totals")) {
            JsonObject totals = change.object("totals");
            finish(table, "No differences.");
            say(
                "%s added, %s removed, %s changed from %s to %s."
                    .formatted(
                        totals.text("added"),
                        totals.text("removed"),
                        totals.text("changed"),
                        local(parameters.getOrDefault("from", "now")),
                        local(parameters.getOrDefault("to", "now"))));
          } else {
            table.row(
                change.text("change"),
                change.text("prefix"),
                change.text("family"),
                change.text("peer"),
                change.text("reflector"),
                detail(change));
          }
        });
  }

  static String detail(JsonObject change) {
    return switch (change.text("change")) {
      case "added" -> summary(change.object("after"));
      case "removed" -> "was " + summary(change.object("before"));
      default -> String.join(", ", change.readable().texts("differences"));
    };
  }

  static String summary(JsonObject route) {
    StringJoiner text = new StringJoiner(", ");
    for (String name :
        List.of("next_hop", "local_pref", "med", "communities", "extended_communities")) {
      if (!route.text(name).isEmpty()) {
        text.add(name + " " + route.readable().text(name));
      }
    }
    return text.add("path " + RoutePrinter.path(route)).toString();
  }

  /** The filters take their prefix from the first argument, which here is a time. */
  static final class PrefixLast implements IModelTransformer {
    @Override
    public CommandSpec transform(CommandSpec spec) {
      for (PositionalParamSpec parameter : List.copyOf(spec.positionalParameters())) {
        if (parameter.paramLabel().equals("PREFIX")) {
          spec.remove(parameter).addPositional(parameter.toBuilder().index("2..*").build());
        }
      }
      return spec;
    }
  }
}
