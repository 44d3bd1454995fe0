package io.heliostat.cli;

import java.io.IOException;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** Who was sent a route, and when. */
@Command(
    name = "recipients",
    description = "Show which peers were sent a route, from when until when, and why that ended.",
    footerHeading = Heliostat.EXAMPLES,
    footer = {
      "  heliostat audit recipients 192.0.2.0/24 --from 03:00 --to 04:00",
      "  heliostat audit recipients --mac 0000.5e00.5301"
    })
@SuppressWarnings("NullAway.Init") // picocli sets the fields
final class AuditRecipients extends LogCommand {
  @Mixin private RouteOptions.All filters;
  @Mixin private AuditOptions.Period period;

  @Override
  void inquire() throws IOException {
    Map<String, String> parameters = filters.parameters();
    parameters.putAll(period.parameters(this));
    Table table =
        table(
            "Network",
            "Sent to",
            "Reflector",
            "From",
            "Until",
            "Learnt from",
            "Next Hop",
            "Ended by");
    ask(
        "audit/recipients",
        parameters,
        row ->
            table.row(
                row.text("prefix"),
                row.text("peer")
                    + (row.text("path_id").equals("0") ? "" : " #" + row.text("path_id")),
                row.text("reflector"),
                (row.flag("earlier") ? "before " : "") + local(row.text("from")),
                row.names().contains("until")
                    ? local(row.text("until"))
                    : period.to == null ? "still" : "later",
                row.object("route").text("peer"),
                row.object("route").text("next_hop"),
                row.text("ended")));
    finish(table, "No peer was sent such a route.");
  }
}
