package io.heliostat.cli;

import java.io.IOException;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** Each change to a prefix, or from a peer. */
@Command(
    name = "history",
    description = "Show each change to a prefix or from a peer, with the winner before and after.",
    footerHeading = Heliostat.EXAMPLES,
    footer = {
      "  heliostat audit history 192.0.2.0/24",
      "  heliostat audit history --peer 10.0.0.7 --from '1h ago'"
    })
@SuppressWarnings("NullAway.Init") // picocli sets the fields
final class AuditHistory extends LogCommand {
  @Mixin private RouteOptions.All filters;
  @Mixin private AuditOptions.Period period;

  @Override
  void inquire() throws IOException {
    Map<String, String> parameters = filters.parameters();
    if (RouteOptions.selectsAll(parameters)) {
      throw misuse("name a PREFIX, a --peer or another filter");
    }
    boolean ofPeer = parameters.containsKey("received_from");
    parameters.putAll(period.parameters(this));
    Table table = table("Time", "Network", "Peer", "Reflector", "Change", "Best", "Detail");
    ask(
        "audit/history",
        parameters,
        change ->
            table.row(
                local(change.text("time")),
                change.text("prefix"),
                change.text("peer")
                    + (change.text("path_id").equals("0") ? "" : " #" + change.text("path_id")),
                change.text("reflector"),
                change.names().contains("export") ? "export" : change.text("change"),
                winners(change),
                // The column before says as much.
                AuditDiff.detail(change).replaceFirst(", best (true|false) -> (true|false)", "")
                    + RoutePrinter.rejection(change.object("after"))
                    + cause(change)));
    finish(
        table,
        !ofPeer && parameters.containsKey("longest_match")
            ? "No changes to a prefix that covers it. For a peer's changes, use --peer."
            : !ofPeer
                ? "No changes."
                : "No changes from that address; 'audit events' lists the peers.");
  }

  private static String winners(JsonObject change) {
    String before = change.object("best_before").text("peer", "none");
    String after = change.object("best_after").text("peer", "none");
    return before.equals(after) ? after : before + " -> " + after;
  }

  private static String cause(JsonObject change) {
    return change.text("cause").equals("update from " + change.text("peer"))
        ? ""
        : "  (" + change.text("cause") + ")";
  }
}
