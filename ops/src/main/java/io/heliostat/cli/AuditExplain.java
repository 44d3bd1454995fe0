package io.heliostat.cli;

import com.google.common.collect.Maps;
import java.io.IOException;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Why a prefix went the way that it did. */
@Command(
    name = "explain",
    description = "Show every path of a prefix, where each lost, and what kept it from a peer.",
    footerHeading = Heliostat.EXAMPLES,
    footer = {
      "  heliostat audit explain 192.0.2.0/24 --at 03:12 --to 10.0.0.8",
      "  heliostat show explain 192.0.2.77"
    })
@SuppressWarnings("NullAway.Init") // picocli sets the fields
final class AuditExplain extends LogCommand {
  @Mixin private RouteOptions.FromPeer filters;

  @Option(names = "--at", paramLabel = "TIME", description = "Default: now.")
  private @Nullable String at;

  @Option(
      names = {"--to", "--advertised", "--advertised-to"},
      paramLabel = "PEER",
      description = "Decide from where this peer is, and say what it is sent.")
  private @Nullable String peer;

  private String heading = "";

  @Override
  void inquire() throws IOException {
    Map<String, String> parameters = filters.parameters();
    if (RouteOptions.selectsAll(Maps.filterKeys(parameters, name -> !name.equals("best")))) {
      throw misuse("name a PREFIX, or a filter such as --mac");
    }
    parameters.compute("to", (name, none) -> peer);
    putTime(parameters, "at", at);
    String when = at == null ? "" : " at " + local(parameters.getOrDefault("at", "now"));
    ask("audit/explain", parameters, path -> print(path, when));
    if (heading.isEmpty()) {
      String prefix = parameters.get("prefix");
      boolean filtered =
          !Set.of("prefix", "longest_match", "at", "to").containsAll(parameters.keySet());
      say(
          "No paths"
              + (prefix == null ? "" : " to " + prefix)
              + when
              + (filtered ? " pass the filters." : "."));
    }
  }

  private void print(JsonObject path, String when) {
    String title = path.text("prefix") + " " + path.text("family") + when;
    if (!title.equals(heading)) {
      heading = title;
      say(title);
    }
    String freshness = path.text("freshness").equals("live") ? "" : ", " + path.text("freshness");
    say(
        "%s from %s on %s%s: %s"
            .formatted(
                path.flag("best") ? ">" : " ",
                path.text("peer"),
                path.text("reflector"),
                freshness,
                AuditDiff.summary(path)));
    say("    " + path.text("outcome"));
    if (peer != null) {
      say(
          "    %s to %s: %s"
              .formatted(path.flag("sent") ? "sent" : "not sent", peer, path.text("export")));
    }
  }
}
