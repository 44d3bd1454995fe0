package io.heliostat.cli;

import java.io.IOException;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Follows the event stream, and picks it up again where it broke off. */
@Command(
    name = "watch",
    description = {
      "Follow changes of best paths as they happen, until Ctrl-C. Times are UTC.",
      "It reconnects by itself, and says so if it has missed changes."
    },
    footerHeading = Heliostat.EXAMPLES,
    footer = {
      "  heliostat watch",
      "  heliostat watch 192.0.2.0/24 --count 1     wait for this prefix to change",
      "  heliostat watch --family vpnv4 --rt 65000:7 --json"
    })
@SuppressWarnings("NullAway.Init") // picocli sets the fields
final class Watch extends ApiCommand {
  @Mixin private RouteOptions.All filters;

  @Option(names = "--count", paramLabel = "N", description = "End after this many changes.")
  private long count = Long.MAX_VALUE;

  @Option(
      names = "--after",
      paramLabel = "ID",
      description = "Go on after the event with this id, which --json shows.")
  private String after = "";

  private boolean everConnected;

  @Override
  void execute() throws IOException {
    if (count < 1) {
      throw misuse("--count must be at least 1");
    }
    new EndlessAnswer(this).read("events", this::parameters, true, this::print);
  }

  private Map<String, String> parameters() {
    Map<String, String> parameters = filters.parameters();
    parameters.compute("after", (name, none) -> after.isEmpty() ? null : after);
    return parameters;
  }

  private boolean print(String line) throws IOException {
    JsonObject event = JsonObject.parse(line);
    String type = event.text("type");
    after = event.text("id");
    boolean change = type.equals("announce") || type.equals("withdraw");
    if (type.equals("ready")) {
      warn(everConnected ? "Watching again." : "Watching best paths.");
      everConnected = true;
    } else if (type.equals("gap")) {
      warn("GAP: changes were missed here; 'show routes' has the table as it is now.");
    }
    if (json() && (change || type.equals("gap"))) {
      out().append(line).append('\n');
    } else if (change) {
      out().append(row(event, type)).append('\n');
    }
    return !change || --count > 0;
  }

  static String timeOfDay(JsonObject event) {
    return event
        .text("time")
        .replaceFirst(".*T([0-9:]+)Z", "$1.000")
        .replaceFirst(".*T(.*)Z", "$1");
  }

  private String row(JsonObject event, String type) {

    String route = event.text("prefix") + "  " + event.text("family");
    if (type.equals("announce")) {
      route +=
          "  via "
              + event.text("next_hop")
              + "  from "
              + event.text("peer")
              + "  "
              + RoutePrinter.path(event);
    }
    return Terminal.escape(timeOfDay(event))
        + "  "
        + paint(Colour.of(type), type)
        + "  "
        + Terminal.escape(route);
  }
}
