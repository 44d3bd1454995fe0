package io.heliostat.lab.benchmark;

import static io.heliostat.lab.benchmark.Reflector.matches;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.heliostat.lab.speaker.AfiSafi;
import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.function.Predicate;

/**
 * Three nodes against one, and how long clients are without a session when their reflector moves.
 * The nodes share one namespace and talk over TLS, so no address has to move.
 */
final class FailoverBenchmark {
  private static final List<String> NODES = List.of("a", "b", "c");
  private static final Duration PATIENCE = Duration.ofMinutes(5);

  private final Reflector reflector;
  private final Clients clients;
  private long greatestLagMillis;

  private FailoverBenchmark(Reflector reflector, Clients clients) {
    this.reflector = reflector;
    this.clients = clients;
  }

  static void run(Options options) throws IOException, InterruptedException {
    int routes = options.number("--routes", 1_000_000, MadeUpTable.MOST_ROUTES);
    int receivers = options.number("--clients", 20, Clients.MOST);
    options.finish();

    Table table = new MadeUpTable(AfiSafi.IPV4, routes, 1, false);
    System.out.println(routes + " routes to each of " + receivers + " clients");
    for (boolean alone : List.of(true, false)) {
      try (Reflector reflector = new Reflector();
          Clients clients = new Clients(table, reflector)) {
        clients.receivers(receivers, unused -> null).forEach(Client::start);
        FailoverBenchmark benchmark = new FailoverBenchmark(reflector, clients);
        if (alone) {
          benchmark.oneNode(table);
        } else {
          benchmark.threeNodes(routes);
        }
      }
    }
    System.out.println("No failover during the load, and no route withdrawn or lost.");
  }

  private void oneNode(Table table) throws IOException, InterruptedException {
    Daemons.heliostat(reflector, table, List.of(), "");
    clients.awaitSessions(1);
    double idle = reflector.cpuSeconds();
    Figures.print("one node: load", clients.load(() -> {}), "s");
    Figures.print("one node: CPU", reflector.cpuSeconds() - idle, "s");
    Figures.print("one node: peak memory", reflector.peakMegabytes(), "MB");
  }

  private void threeNodes(int routes) throws IOException, InterruptedException {
    startCluster();
    clients.awaitSessions(1);
    double idle = reflector.cpuSeconds();
    long linkBytes = linkBytes();
    String owner = matches(status("a"), "\"owner\":\"(\\w+)\"").get(0);
    long start = System.nanoTime();
    Figures.print("three nodes: load", clients.load(() -> status(owner)), "s");
    awaitStatus(
        "the replicas did not all fill",
        status ->
            Collections.frequency(matches(status, "\"paths\":(\\d+)"), Integer.toString(routes))
                == NODES.size());
    Figures.print("three nodes: all replicas full", Clients.seconds(start, System.nanoTime()), "s");
    Figures.print("three nodes: greatest lag seen", greatestLagMillis / 1e3, "s");
    Figures.print("three nodes: CPU of all", reflector.cpuSeconds() - idle, "s");
    Figures.print("three nodes: peak memory of all", reflector.peakMegabytes(), "MB");
    Figures.print("three nodes: between nodes", (linkBytes() - linkBytes) / 1e6, "MB");
    clients.awaitEndOfRib();
    clients.requireSessions(1);

    String heir = owner.equals("b") ? "a" : "b";
    start = System.nanoTime();
    request("POST", owner, "move?reflector=rr1&node=" + heir);
    recover("move", start, 2);

    awaitStatus(
        "the replicas did not catch up",
        status -> matches(status, "\"lag_events\":(\\d+)").stream().allMatch("0"::equals));
    start = System.nanoTime();
    reflector.kill(heir);
    recover("kill -9", start, 3);
  }

  private void recover(String cause, long start, int sessions)
      throws IOException, InterruptedException {
    Figures.print(
        cause + ": all sessions back",
        Clients.seconds(start, clients.awaitSessions(sessions)),
        "s");
    Figures.print(
        cause + ": all routes sent again",
        Clients.seconds(start, clients.awaitComplete(() -> {})),
        "s");
    clients.awaitEndOfRib();
    clients.requireSessions(sessions);
  }

  private void startCluster() throws IOException, InterruptedException {
    StringBuilder settings = new StringBuilder("cluster.tls-dir = tls\n");
    settings.append("reflectors.rr1.nodes = ").append(NODES).append('\n');
    for (String node : NODES) {
      settings.append(
          "nodes.%s { address = \"127.0.0.1:%d\", api = \"%s\" }\n"
              .formatted(node, 25521 + NODES.indexOf(node), api(node)));
    }
    String file = Daemons.heliostatFile(reflector, settings.toString());
    reflector.run("certs", Daemons.LAUNCHER, "certs", "--config", file);
    for (String node : NODES) {
      reflector.start(node, Daemons.LAUNCHER, "run", "--config", file, "--node", node);
    }
    awaitStatus(
        "the cluster did not form",
        status -> matches(status, "\"state\":\"(up)\"").size() == NODES.size());
  }

  /** Waits until what each node says of the cluster passes a test. */
  private void awaitStatus(String otherwise, Predicate<String> test) throws InterruptedException {
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    while (!NODES.stream().map(this::status).allMatch(test)) {
      reflector.requireRunning();
      if (System.nanoTime() - deadline > 0) {
        throw reflector.failure(otherwise);
      }
      Thread.sleep(100);
    }
  }

  /** Empty while the node does not answer. */
  private String status(String node) {
    try {
      String status = request("GET", node, "cluster");
      for (String lag : matches(status, "\"lag_millis\":(\\d+)")) {
        greatestLagMillis = Math.max(greatestLagMillis, Long.parseLong(lag));
      }
      return status;
    } catch (IOException starting) {
      return "";
    }
  }

  private static String api(String node) {
    return "127.0.0.1:" + (8181 + NODES.indexOf(node));
  }

  private static String request(String method, String node, String path) throws IOException {
    URI uri = URI.create("http://" + api(node) + "/api/v1/" + path);
    HttpURLConnection http = (HttpURLConnection) uri.toURL().openConnection(Proxy.NO_PROXY);
    http.setRequestMethod(method);
    http.setReadTimeout((int) PATIENCE.toMillis());
    boolean refused = http.getResponseCode() >= 400;
    try (InputStream in = refused ? http.getErrorStream() : http.getInputStream()) {
      String body = in == null ? "" : new String(in.readAllBytes(), UTF_8);
      if (refused) {
        throw new IOException(uri + " answered " + body.strip());
      }
      return body;
    }
  }

  /** What the open connections between nodes have carried, as the kernel counts it. */
  private long linkBytes() throws IOException, InterruptedException {
    String filter =
        "( sport >= :25521 and sport <= :25523 ) or ( dport >= :25521 and dport <= :25523 )";
    return matches(reflector.run("ss", "ss", "-Htin", filter), "bytes_received:(\\d+)").stream()
        .mapToLong(Long::parseLong)
        .sum();
  }
}
