package io.heliostat.lab;

import static io.heliostat.lab.Text.each;
import static io.heliostat.lab.Text.elements;
import static io.heliostat.lab.Text.texts;
import static io.heliostat.lab.Text.when;

import com.fasterxml.jackson.databind.JsonNode;
import io.heliostat.family.Family;
import java.nio.file.StandardOpenOption;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * ExaBGP, which can send nearly any attribute. It keeps no table, so its routes are worked out from
 * the messages that it reports.
 */
final class ExaBgp extends Router {
  ExaBgp(Lab lab, String name) {
    super(lab, name, "exabgp");
  }

  @Override
  Program launch() {
    Text.write(host.file("commands"), "");
    Text.write(host.file("events.log"), "");
    Text.write(
        host.file("api.sh"),
        "cd '%s'\ntail -n +1 -f --pid=$$ commands &\nexec cat >>events.log\n"
            .formatted(host.file("")));
    Text.write(
        host.file("exabgp.conf"),
        "process api {\nrun /bin/sh %s;\nencoder json;\n}\n".formatted(host.file("api.sh"))
            + each(reflectors, this::neighbour));
    return host.start(
        "exabgp",
        "env",
        "exabgp_daemon_user=root",
        "exabgp_daemon_drop=false",
        "exabgp_api_cli=false",
        "exabgp_api_ack=false",
        "exabgp",
        host.file("exabgp.conf").toString());
  }

  private String neighbour(String address) {
    return """
    neighbor %s {
    router-id %s;
    local-address %s;
    local-as %4$d;
    peer-as %4$d;
    %5$s
    family {
    %6$s}
    api {
    processes [ api ];
    neighbor-changes;
    receive {
    parsed;
    update;
    }
    }
    }
    """
        .formatted(
            address,
            host.address(),
            localAddress(address),
            Lab.AS,
            sessionSettings + when(passive, "passive true;\nlisten 179;"),
            each(families, family -> afiSafi(family) + ";\n"));
  }

  /** Sends one line of ExaBGP's API, such as {@code announce route ...}. */
  void say(String command) {
    Text.write(host.file("commands"), command + "\n", StandardOpenOption.APPEND);
  }

  private List<JsonNode> events() {
    return Text.wholeLines(host.file("events.log")).stream()
        .map(line -> Text.json(line).path("neighbor"))
        .toList();
  }

  @Override
  boolean established(String reflector) {
    return events().stream()
        .filter(event -> event.has("state") && event.at("/address/peer").asText().equals(reflector))
        .map(event -> event.path("state").asText().equals("up"))
        .reduce(false, (earlier, later) -> later);
  }

  @Override
  void announce(Family family, String prefix) {
    say(
        "announce %s %s next-hop %s local-preference %d med %d community [%s]"
            .formatted(
                keyword(family), prefix, nextHop(family), localPref(), host.number, community()));
  }

  @Override
  void withdraw(Family family, String prefix) {
    say("withdraw %s %s next-hop %s".formatted(keyword(family), prefix, nextHop(family)));
  }

  private static String keyword(Family family) {
    return family.safi() == 1 ? "route" : afiSafi(family);
  }

  @Override
  long routeCount(Family family) {
    return table(family).size();
  }

  @Override
  Optional<Route> route(Family family, String prefix) {
    return Optional.ofNullable(table(family).get(prefix));
  }

  private Map<String, Route> table(Family family) {
    Map<String, Route> table = new HashMap<>();
    for (JsonNode event : events()) {
      if (event.path("state").asText().equals("down")) {
        table.clear();
      }
      JsonNode update = event.at("/message/update");
      update.path("withdraw").path(afiSafi(family)).findValuesAsText("nlri").forEach(table::remove);
      for (var byNextHop : update.path("announce").path(afiSafi(family)).properties()) {
        Route route = route(byNextHop.getKey(), update.path("attribute"));
        byNextHop.getValue().findValuesAsText("nlri").forEach(prefix -> table.put(prefix, route));
      }
    }
    return table;
  }

  private static Route route(String nextHop, JsonNode attributes) {
    return new Route(
        nextHop,
        texts(attributes.path("as-path")),
        attributes.path("local-preference").asLong(),
        attributes.path("med").asLong(),
        elements(attributes.path("community")).stream()
            .map(c -> String.join(":", texts(c)))
            .toList(),
        attributes.path("originator-id").asText(),
        texts(attributes.path("cluster-list")));
  }
}
