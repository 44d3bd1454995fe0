package io.heliostat.cli;

import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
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
  /** Several of the node's heartbeats. */
  private static final Duration SILENCE = Duration.ofSeconds(30);

  @Mixin private RouteOptions filters;

  @Option(names = "--count", paramLabel = "N", description = "End after this many changes.")
  private long count = Long.MAX_VALUE;

  @Option(
      names = "--after",
      paramLabel = "ID",
      description = "Go on after the event with this id, which --json shows.")
  private String after = "";

  private boolean everConnected;
  private boolean connected;

  /** Ends the reading of a stream that has no end. */
  private static final class Enough extends IOException {
    private static final long serialVersionUID = 1;
  }

  @Override
  void execute() throws IOException {
    if (count < 1) {
      throw misuse("--count must be at least 1");
    }
    ApiClient.Lines lines =
        new ApiClient.Lines() {
          @Override
          public void accept(String line) throws IOException {
            print(line);
          }

          @Override
          public void pause() {
            out().flush();
          }
        };
    while (!Thread.currentThread().isInterrupted()) {
      Map<String, String> parameters = filters.parameters();
      parameters.compute("after", (name, none) -> after.isEmpty() ? null : after);
      try {
        client().call("GET", "events", parameters, SILENCE, lines);
      } catch (Enough enough) {
        return;
      } catch (IOException lost) {
        if (!everConnected || lost instanceof ApiClient.Refused) {
          throw lost;
        }
      }
      if (connected) {
        warn("The connection has ended; trying again every second.");
      }
      connected = false;
      LockSupport.parkNanos(TimeUnit.SECONDS.toNanos(1));
    }
  }

  private void print(String line) throws IOException {
    JsonObject event = JsonObject.parse(line);
    String type = event.text("type");
    after = event.text("id");
    boolean change = type.equals("announce") || type.equals("withdraw");
    if (type.equals("ready")) {
      warn(everConnected ? "Watching again." : "Watching best paths.");
      everConnected = true;
      connected = true;
    } else if (type.equals("gap")) {
      warn("GAP: changes were missed here; 'show routes' has the table as it is now.");
    }
    if (json() && (change || type.equals("gap"))) {
      out().append(line).append('\n');
    } else if (change) {
      out().append(row(event, type)).append('\n');
    }
    if (change && --count == 0) {
      throw new Enough();
    }
  }

  private String row(JsonObject event, String type) {
    String time =
        event.text("time").replaceFirst(".*T([0-9:]+)Z", "$1.000").replaceFirst(".*T(.*)Z", "$1");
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
    return Terminal.escape(time)
        + "  "
        + paint(Colour.of(type), type)
        + "  "
        + Terminal.escape(route);
  }
}
