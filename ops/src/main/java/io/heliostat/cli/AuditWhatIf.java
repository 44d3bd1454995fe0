package io.heliostat.cli;

import io.heliostat.api.ForecastForms;
import io.heliostat.api.RouteFilters;
import io.heliostat.audit.Difference;
import io.heliostat.audit.Tables;
import io.heliostat.cluster.Json;
import io.heliostat.config.Configuration;
import io.heliostat.config.ConfigurationFile;
import io.heliostat.config.KeyChanges;
import io.heliostat.config.Literals;
import io.heliostat.family.Family;
import io.heliostat.forecast.Forecast;
import io.heliostat.forecast.Handshakes;
import io.heliostat.forecast.HeldTables;
import io.heliostat.forecast.Peering;
import io.heliostat.forecast.WhatIf;
import io.heliostat.forecast.WhatIfBasis;
import io.heliostat.format.EventReader;
import io.heliostat.net.Addresses;
import io.heliostat.rib.Rib;
import io.heliostat.view.Route;
import io.heliostat.view.RouteQuery;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/**
 * A configuration tried on a copy of the tables. The file, with its secrets, stays on this machine.
 */
@Command(
    name = "what-if",
    description =
        "Show what another configuration would do: the keys that differ, the sessions that would be reset or refused, and the routes that each peer would gain, lose or see changed.",
    footerHeading = Heliostat.EXAMPLES,
    footer = {
      "  heliostat audit what-if --config new.conf",
      "  heliostat audit what-if --config new.conf --at 03:12 --count",
      "  heliostat audit what-if --config new.conf --rt 65000:7"
    })
@SuppressWarnings("NullAway.Init") // picocli sets the fields
final class AuditWhatIf extends LogCommand {
  @Option(
      names = {"-c", "--config"},
      required = true,
      paramLabel = "FILE",
      description = "The configuration to try.")
  private Path file;

  @Option(
      names = "--at",
      paramLabel = "TIME",
      description = "On the routes and sessions of then. Default: the end of the log.")
  private @Nullable String at;

  @Option(names = "--count", description = "Only the totals.")
  private boolean count;

  @Mixin private RouteOptions filters;

  @Option(
      names = {"--advertised", "--advertised-to", "--peer"},
      paramLabel = "PEER",
      description = "Only the routes that this peer is sent.")
  private @Nullable String peer;

  @Option(
      names = "--received",
      paramLabel = "PEER",
      description = "Only paths that this peer sent.")
  private @Nullable String sender;

  @Override
  void inquire() throws IOException {
    Configuration configuration =
        ConfigurationFile.read(file, warning -> warn("warning: " + warning));
    RouteQuery wanted = wanted();
    WhatIfBasis basis = basis();
    Tables tables = new HeldTables(tables(), null);
    if (basis != null) {
      printKeys(KeyChanges.between(basis.keys(), configuration.keys().withoutSecrets()));
    }
    Table routes = table("Group", "Change", "Network", "Family", "From", "To", "Detail");
    Forecast forecast;
    try (ProgressBar bar = progressBar(100)) {
      WhatIf.Listing listing =
          (group, sessions, difference) -> {
            bar.close();
            print(group, sessions, difference, routes);
          };
      forecast =
          WhatIf.forecast(
              new WhatIf.Question(
                  configuration,
                  node -> true,
                  wanted,
                  bytes -> true,
                  (step, done) -> bar.show((long) (100 * done), step),
                  count ? null : listing),
              tables,
              Set.of(),
              basis == null ? Handshakes.UNKNOWN : basis.sessions());
    }
    if (!count && !forecast.routes().isEmpty()) {
      finish(routes, "No differences.");
      say("");
    }
    ForecastPrinter.sessions(
        this, shown(forecast.sessions().stream().map(ForecastForms::line).toList()));
    say("");
    ForecastPrinter.totals(
        this,
        shown(forecast.routes().stream().map(ForecastForms::line).toList()),
        wanted.equals(RouteQuery.ALL)
            ? "No peer had a session at that time; choose another with --at."
            : "No session passes the filters; check the peer and the family, or choose another time with --at.");
    out().flush();
    forecast.notices().forEach(notice -> warn("Note: " + notice));
    if (!forecast.gaps().isEmpty()) {
      throw new IOException("this answer is incomplete: " + String.join("; ", forecast.gaps()));
    }
  }

  private RouteQuery wanted() {
    Map<String, String> parameters = filters.parameters();
    if (parameters.containsKey("rejected")) {
      throw misuse(RouteFilters.SENT_TO_NOBODY);
    }
    parameters.compute("advertised_to", (name, none) -> peer);
    parameters.compute("received_from", (name, none) -> sender);
    return RouteFilters.query(parameters);
  }

  /** Null for the past, for a folder, and from a node of an earlier release. */
  private @Nullable WhatIfBasis basis() throws IOException {
    List<WhatIfBasis> answer = new ArrayList<>();
    if (asksANode() && (at == null || at.equalsIgnoreCase("now"))) {
      try {
        client()
            .call(
                "GET",
                "what-if",
                Map.of(),
                SLOW,
                line -> answer.add(Json.MAPPER.readValue(line, WhatIfBasis.class)));
      } catch (ApiClient.Refused earlierRelease) {
        return null;
      }
    }
    return answer.isEmpty() ? null : answer.get(0);
  }

  private void printKeys(List<String> changes) {
    if (json()) {
      out().append(ForecastForms.keys(changes)).append('\n');
    }
    say(changes.isEmpty() ? "No key differs from what the node runs." : "The keys that differ:");
    changes.forEach(change -> say("  " + change));
    say("");
  }

  /** Prints lines of JSON if that is wanted, and otherwise returns them for a table. */
  private List<JsonObject> shown(List<String> lines) throws IOException {
    List<JsonObject> objects = new ArrayList<>();
    for (String line : lines) {
      if (json()) {
        out().append(line).append('\n');
      } else {
        objects.add(JsonObject.parse(line));
      }
    }
    return objects;
  }

  private void print(String group, List<Peering> sessions, Difference difference, Table routes) {
    List<String> peers =
        sessions.stream().map(Peering::address).distinct().map(Addresses::format).toList();
    if (json()) {
      out().append(ForecastForms.line(group, peers, difference)).append('\n');
    } else {
      Route route = difference.route();
      routes.row(
          group,
          difference.before() == null ? "gained" : difference.after() == null ? "lost" : "changed",
          route.prefix(),
          route.family().toString(),
          Addresses.format(route.peer()),
          peers.size() > 2 ? peers.size() + " peers" : String.join(", ", peers),
          String.join(", ", difference.readableDetails()));
    }
  }

  private Map<Family, Rib> tables() throws IOException {
    Map<String, String> parameters = new LinkedHashMap<>();
    putTime(parameters, "at", at);
    Map<Family, Rib> tables = new EnumMap<>(Family.class);
    lines(
        "audit/image",
        parameters,
        line -> {
          JsonObject part = JsonObject.parse(line);
          tables
              .computeIfAbsent(Literals.family(part.text("family")), Rib::new)
              .apply(EventReader.fromBytes(Base64.getDecoder().decode(part.text("data"))));
        });
    return tables;
  }
}
