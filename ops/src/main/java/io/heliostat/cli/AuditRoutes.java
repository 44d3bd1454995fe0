package io.heliostat.cli;

import java.io.IOException;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The table at an instant. */
@Command(
    name = "routes",
    description = "Show the routes of an instant, as show routes would have.",
    footerHeading = Heliostat.EXAMPLES,
    footer = {
      "  heliostat audit routes --at 03:12 192.0.2.0/24 --detail",
      "  heliostat audit routes --at '15m ago' --advertised-to 10.0.0.8",
      "  heliostat audit routes --at 2026-12-20T03:12Z --data-dir data --count"
    })
@SuppressWarnings("NullAway.Init") // picocli sets the fields
final class AuditRoutes extends LogCommand {
  @Option(names = "--at", paramLabel = "TIME", description = "Default: the end of the log.")
  private @Nullable String at;

  @Mixin private RouteListing listing;

  @Override
  void inquire() throws IOException {
    Map<String, String> parameters = listing.parameters();
    putTime(parameters, "at", at);
    listing.print(this, "audit/routes", (path, each) -> ask(path, parameters, each));
    if (at != null) {
      say("As of " + local(parameters.getOrDefault("at", "now")) + ".");
    }
  }
}
