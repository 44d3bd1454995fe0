package io.heliostat.lab;

import static io.heliostat.lab.Eventually.eventually;
import static io.heliostat.lab.Eventually.eventuallySeen;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import com.google.common.util.concurrent.Futures;
import io.heliostat.family.Family;
import io.heliostat.lab.chaos.PausingRouters;
import io.heliostat.lab.chaos.Routers;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * BIRD, FRR, GoBGP and two scripted routers, all without graceful restart and all churning. Their
 * sessions cover IPv4 and IPv6, accepted and dialled connections, TCP-MD5, GTSM, ADD-PATH and EVPN.
 */
final class WatchfulRouters implements AutoCloseable {
  static final String FLOATING6 = "fd00:9::100";
  static final int SESSIONS = 5;
  private static final String KEY = "non-stop";
  private static final List<String> SCRIPTED = List.of(Lab.address(201), Lab.address(202));
  private static final int PREFIXES_EACH = 8;

  private final Bird bird;
  private final Frr frr;
  private final GoBgp gobgp;
  private final List<Router> daemons;
  private final Host scripted;
  private final Map<Router, Set<String>> announced = new HashMap<>();
  private final Map<Router, Set<String>> announcedEvpn = new HashMap<>();
  private final Map<Router, String> connections = new HashMap<>();
  private final Random random = new Random(1);
  private final ScheduledExecutorService churn = Executors.newSingleThreadScheduledExecutor();
  private Future<?> churning;
  private Program scriptedRouters;
  private boolean paused;

  WatchfulRouters(Lab lab) {
    Lab.needs("ss");
    bird = new Bird(lab, "bird");
    frr = new Frr(lab, "frr");
    gobgp = new GoBgp(lab, "gobgp").asShipped();
    daemons = List.of(bird, frr, gobgp);
    scripted = lab.host("scripted");
    scripted.ip(
        Text.each(SCRIPTED, address -> "address add " + address + "/24 dev eth0\n").strip());
    bird.families(Family.IPV4_UNICAST)
        .peerWith(FLOATING6)
        .with("graceful restart off; direct; ttl security on; password \"" + KEY + "\";");

    bird.channelSettings = "add paths rx;";
    frr.families(Family.IPV4_UNICAST, Family.EVPN)
        .peerWith(Cluster.FLOATING)
        .passive()
        .with("graceful-restart-disable\npassword " + KEY + "\nttl-security hops 1");
    gobgp
        .families(Family.IPV4_UNICAST, Family.EVPN)
        .peerWith(Cluster.FLOATING)
        .with("add-paths.config.receive = true");
    for (Router daemon : daemons) {
      announced.put(daemon, new HashSet<>());
      announcedEvpn.put(daemon, new HashSet<>());
    }
  }

  String settings() {
    return """
        peer-groups.clients {
          families = [ipv4-unicast, evpn], hold-time = 9s, connect-retry = 1s
          graceful-restart.enabled = false, add-path.send = all
        }
        peers = [
          { address = "%1$s", group = clients, passive = true, password = %4$s, ttl-security = 1 }
          { address = "%2$s", group = clients, password = %4$s, ttl-security = 1 }
          { address = "%3$s", group = clients, passive = true }
        """
            .formatted(bird.host.address6(), frr.host.address(), gobgp.host.address(), KEY)
        + Text.each(SCRIPTED, address -> Node.peer("clients", address))
        + "]\n";
  }

  void start() {
    scriptedRouters = scripted.startJava("routers", PausingRouters.class, SCRIPTED);
    daemons.forEach(Router::start);
    daemons.forEach(Router::awaitEstablished);
    for (Router daemon : daemons) {
      connections.put(
          daemon, eventuallySeen(() -> connection(daemon), all -> assertThat(all).hasLineCount(1)));
    }
    churning = churn.scheduleWithFixedDelay(this::change, 0, 100, TimeUnit.MILLISECONDS);
  }

  /** Its two addresses and ports. */
  private static String connection(Router daemon) {
    return daemon
        .host
        .run("ss", "-Htn", "state", "established", "( sport = :179 or dport = :179 )")
        .replaceAll("(?m)^\\d+ +\\d+ +", "")
        .replaceAll(" +", " ");
  }

  /** The kernel's figures on a node's sessions with the routers that have a hold time. */
  String socketsToDaemons(Node node) {
    String toDaemons =
        "( dst [%s] or dst %s or dst %s )"
            .formatted(bird.host.address6(), frr.host.address(), gobgp.host.address());
    return node.host.run("ss", "-Htin", "state", "established", toDaemons);
  }

  private synchronized void change() {
    if (paused) {
      return;
    }
    Router daemon = daemons.get(random.nextInt(daemons.size()));
    // Their second byte keeps them from counting as stable at the scripted routers.
    String prefix =
        "100.%d.%d.0/24".formatted(64 + daemon.host.number, random.nextInt(PREFIXES_EACH));
    if (daemon == frr && random.nextInt(4) == 0 && announcedEvpn.get(frr).size() < 1000) {
      addEvpnToFrr();
    } else if (daemon == gobgp && random.nextBoolean()) {
      gobgp.gobgp(
          "global rib %s -a evpn prefix %s gw 0.0.0.0 etag 0 label 100 rd 65000:1 rt 65000:1 nexthop %s"
              .formatted(
                  toggle(announcedEvpn.get(gobgp), prefix) ? "add" : "del",
                  prefix,
                  gobgp.host.address()));
    } else if (toggle(announced.get(daemon), prefix)) {
      daemon.announce(prefix);
    } else {
      daemon.withdraw(prefix);
    }
  }

  private static boolean toggle(Set<String> prefixes, String prefix) {
    return !prefixes.remove(prefix) && prefixes.add(prefix);
  }

  /** FRR 8.4 takes only one EVPN network for each route distinguisher. */
  private void addEvpnToFrr() {
    int number = announcedEvpn.get(frr).size();
    String prefix = "101.%d.%d.0/24".formatted(number >> 8, number & 0xff);
    announcedEvpn.get(frr).add(prefix);
    frr.configure(
        "address-family l2vpn evpn",
        "network %s rd 65002:%d ethtag 0 label 100 esi 00:00:00:00:00:00:00:00:00:00 gwip 0.0.0.0 routermac 02:00:00:00:00:01"
            .formatted(prefix, number));
  }

  /**
   * Stops the churn until each router holds just what the others announce, on its first session.
   */
  void assertUndisturbed() throws IOException {
    synchronized (this) {
      paused = true;
    }
    if (churning.isDone()) {
      Futures.getUnchecked(churning);
    }
    Text.write(scripted.file(PausingRouters.PAUSE), "");
    for (int i = 0; i < SCRIPTED.size(); i++) {
      Files.deleteIfExists(scripted.file(PausingRouters.COUNTS + i));
    }
    eventually(
        () -> {
          requireFirstSessions();
          assertTablesExact();
        });
    requireFirstSessions();
    assertThat(scriptedRouters.lines()).noneMatch(line -> line.contains(Routers.VIOLATION));
    Files.delete(scripted.file(PausingRouters.PAUSE));
    synchronized (this) {
      paused = false;
    }
  }

  /** A reset is for good, so it ends any waiting. */
  void requireFirstSessions() {
    for (Router daemon : daemons) {
      if (!connection(daemon).equals(connections.get(daemon))) {
        throw new IllegalStateException("the session of " + daemon + " was reset");
      }
    }
  }

  private void assertTablesExact() {
    Map<Object, Set<String>> own = new HashMap<>();
    for (int i = 0; i < SCRIPTED.size(); i++) {
      assertThat(scripted.file(PausingRouters.COUNTS + i)).exists();
      assertThat(lines(PausingRouters.COUNTS + i))
          .as("sessions, and routes sent again")
          .containsExactly("1", "0");
      own.put(i, Set.copyOf(lines(PausingRouters.OWN + i)));
    }
    announced.forEach(
        (daemon, prefixes) ->
            own.put(
                daemon,
                prefixes.stream()
                    .map(prefix -> prefix + " " + daemon.host.number)
                    .collect(Collectors.toSet())));
    for (int i = 0; i < SCRIPTED.size(); i++) {
      assertHolds(i, lines(PausingRouters.HELD + i), own);
    }
    assertHolds(bird, birdRoutes(), own);
    assertHolds(frr, frrRoutes(), own);
    assertHolds(gobgp, gobgpRoutes(), own);
    assertThat(prefixes(gobgp.gobgp("global rib -a evpn"), "rd:65002:\\S*prefix:([\\d.]+)/24"))
        .as("the EVPN routes of GoBGP")
        .isEqualTo(announcedEvpn.get(frr));
    assertThat(prefixes(frr.vtysh("show bgp l2vpn evpn rd 65000:1"), "\\[24\\]:\\[([\\d.]+)\\]"))
        .as("the EVPN routes of FRR")
        .isEqualTo(announcedEvpn.get(gobgp));
  }

  private List<String> lines(String file) {
    return Text.wholeLines(scripted.file(file));
  }

  private static void assertHolds(
      Object router, List<String> routes, Map<Object, Set<String>> own) {
    Set<String> due = new HashSet<>();
    Maps.filterKeys(own, other -> !other.equals(router)).values().forEach(due::addAll);
    assertThat(Sets.difference(Set.copyOf(routes), due)).as("wrong at router %s", router).isEmpty();
    assertThat(Sets.difference(due, Set.copyOf(routes)))
        .as("missing at router %s", router)
        .isEmpty();
    assertThat(routes.size()).as("paths at router %s", router).isEqualTo(due.size());
  }

  private static Set<String> prefixes(String table, String regex) {
    return Pattern.compile(regex)
        .matcher(table)
        .results()
        .map(match -> match.group(1) + "/24")
        .collect(Collectors.toSet());
  }

  private List<String> birdRoutes() {
    List<String> routes = new ArrayList<>();
    String prefix = "";
    for (String line :
        bird.birdc("show route table ipv4_unicast protocol " + Bird.protocol(FLOATING6) + " all")
            .lines()
            .toList()) {
      if (line.matches("[\\d.]+/24 .*")) {
        prefix = line.substring(0, line.indexOf(' '));
      } else if (line.contains("BGP.med: ")) {
        routes.add(prefix + line.substring(line.indexOf(':') + 1));
      }
    }
    return routes;
  }

  private List<String> frrRoutes() {
    List<String> routes = new ArrayList<>();
    for (JsonNode paths : Text.json(frr.vtysh("show bgp ipv4 unicast json")).path("routes")) {
      for (JsonNode path : paths) {
        if (path.path("peerId").asText().equals(Cluster.FLOATING)) {
          routes.add(path.path("network").asText() + " " + path.path("metric").asText());
        }
      }
    }
    return routes;
  }

  private List<String> gobgpRoutes() {
    return Pattern.compile("([\\d.]+/24) .*Med: (\\d+)")
        .matcher(gobgp.gobgp("neighbor " + Cluster.FLOATING + " adj-in -a ipv4"))
        .results()
        .map(match -> match.group(1) + " " + match.group(2))
        .toList();
  }

  @Override
  public void close() {
    churn.shutdownNow();
  }
}
