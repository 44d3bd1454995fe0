package io.heliostat.lab;

import static io.heliostat.lab.Eventually.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.family.Family;
import java.io.IOException;
import java.nio.file.Files;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;

/**
 * Plays a reflector from fixed bytes: it dials, sends them and then only reads. So it can do what
 * no daemon does on demand, such as withholding End-of-RIB or keepalives.
 */
final class ScriptedReflector {
  static final String END_OF_RIB = message(2, "00000000");
  private static final String SPEAKER =
      "exec 3<>/dev/tcp/$1/179 && cat \"$2\" >&3 && exec cat <&3 >/dev/null";

  private static final String ATTRIBUTES = "40010100" + "400200" + "40050400000064";

  final Host host;
  List<Family> families = List.of(Family.IPV4_UNICAST);
  private final Map<Router, Program> connections = new HashMap<>();
  private int scripts;

  ScriptedReflector(Lab lab) {
    host = lab.host("reflector");
  }

  /**
   * An OPEN with its families and graceful restart with the N bit, and the KEEPALIVE after it.
   *
   * @param longLived adds long-lived graceful restart, for an hour in IPv4 unicast
   */
  String open(int holdSeconds, int restartSeconds, boolean forwarding, boolean longLived) {
    String capabilities =
        Text.each(families, f -> "0104%04x00%02x".formatted(f.afi(), f.safi())) // RFC 4760
            + "0200" // RFC 2918
            + "4104%08x".formatted(Lab.AS) // RFC 6793
            + "40%02x%04x".formatted(2 + 4 * families.size(), 0x4000 | restartSeconds) // RFC 8538
            + Text.each(families, f -> afiSafi(f) + (forwarding ? "80" : "00"))
            + Text.when(longLived, "470700010180000e10"); // RFC 9494
    int length = capabilities.length() / 2;
    String fields =
        "04%04x%04x%s%02x02%02x".formatted(Lab.AS, holdSeconds, self(), length + 2, length);
    return message(1, fields + capabilities) + message(4, "");
  }

  /** An UPDATE for {@link #prefix} of that number. */
  String announce(int number) {
    String attributes = ATTRIBUTES + "400304" + self();
    return message(
        2, "0000%04x%s18c612%02x".formatted(attributes.length() / 2, attributes, number));
  }

  /** An UPDATE with an MP_REACH_NLRI. */
  static String reach(Family family, String nextHop, String nlri) {
    String value = afiSafi(family) + "%02x%s00%s".formatted(nextHop.length() / 2, nextHop, nlri);
    String attributes = "800e%02x%s".formatted(value.length() / 2, value) + ATTRIBUTES;
    return message(2, "0000%04x%s".formatted(attributes.length() / 2, attributes));
  }

  private static String afiSafi(Family family) {
    return "%04x%02x".formatted(family.afi(), family.safi());
  }

  static String prefix(int number) {
    return "198.18." + number + ".0/24";
  }

  /** Its address in hex. */
  String self() {
    return "0a0900%02x".formatted(host.number);
  }

  private static String message(int type, String body) {
    return "ff".repeat(16) + "%04x%02x%s".formatted(19 + body.length() / 2, type, body);
  }

  /** Opens one more connection to a router. The program ends when the router closes it. */
  Program dial(Router router, String hex) throws IOException {
    // A file of its own: an earlier connection may be reading its script just now.
    String script =
        Files.write(host.file("script-" + scripts++), HexFormat.of().parseHex(hex)).toString();
    Program connection =
        host.spawn("bash", "-c", SPEAKER, "speaker", router.host.address(), script);
    connections.put(router, connection);
    return connection;
  }

  /** Sends messages and then a route, and dials again until each router has that route. */
  void deliver(List<Router> routers, String opening, int number, String closing) {
    connections.keySet().removeAll(routers);
    eventually(
        () -> {
          List<Router> waiting =
              routers.stream().filter(router -> router.route(prefix(number)).isEmpty()).toList();
          for (Router router : waiting) {
            if (!connections.containsKey(router) || !connections.get(router).alive()) {
              dial(router, opening + announce(number) + closing);
            }
          }
          assertThat(waiting).as("routers without %s", prefix(number)).isEmpty();
        });
  }

  /** Closes the latest connections with no NOTIFICATION, as a crash does. */
  void hangUp() {
    connections.values().forEach(Program::kill);
  }
}
