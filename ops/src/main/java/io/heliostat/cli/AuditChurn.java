package io.heliostat.cli;

import java.io.IOException;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Who and what made the most noise. */
@Command(
    name = "churn",
    description = "Show the noisiest peers and prefixes of a period.",
    footerHeading = Heliostat.EXAMPLES,
    footer = {"  heliostat audit churn --from '1h ago' --top 20"})
@SuppressWarnings("NullAway.Init") // picocli sets the fields
final class AuditChurn extends LogCommand {
  @Mixin private AuditOptions.Period period;

  @Mixin private RouteOptions.All filters;

  @Option(names = "--top", paramLabel = "N", description = "How many of each (default 10).")
  private String top = "10";

  @Override
  void inquire() throws IOException {
    Map<String, String> parameters = period.parameters(this);
    parameters.putAll(filters.parameters());
    parameters.put("top", top);
    Table table = table("Kind", "Name", "Family", ">Announced", ">Withdrawn");
    ask(
        "audit/churn",
        parameters,
        noise -> {
          String kind = noise.names().contains("peer") ? "peer" : "prefix";
          table.row(
              kind,
              noise.text(kind),
              noise.text("family"),
              noise.text("announcements"),
              noise.text("withdrawals"));
        });
    finish(table, "No route changes.");
  }
}
