package io.heliostat.cli;

import java.io.IOException;
import picocli.CommandLine.Command;

/** The commands that look at a running node. */
@Command(
    name = "show",
    description = "Show a running node's peers, routes, cluster or alarms.",
    subcommands = {ShowPeers.class, ShowRoutes.class, ShowCluster.class, Show.Alarms.class})
final class Show {
  @Command(name = "alarms", description = "Show what is wrong on the node now.")
  static final class Alarms extends ApiCommand {
    @Override
    void execute() throws IOException {
      Table table = new Table(out(), "Alarm");
      get("alarms", alarm -> table.row(alarm.text("alarm")));
      finish(table, "No alarms.");
    }
  }
}
