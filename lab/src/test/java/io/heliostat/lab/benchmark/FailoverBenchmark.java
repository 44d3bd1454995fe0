package io.heliostat.lab.benchmark;

import static io.heliostat.lab.benchmark.Reflector.matches;

import io.heliostat.lab.speaker.AfiSafi;
import java.io.IOException;
import java.util.Collections;
import java.util.List;
import java.util.Map;

/**
 * Three nodes against one, and how long clients are without a session when their reflector moves.
 */
final class FailoverBenchmark {

  private final Reflector reflector;
  private final Clients clients;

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
    Map<String, Double> threads = reflector.cpuSecondsByThread();
    Figures.print("one node: load", clients.load(() -> {}), "s");
    Figures.print("one node: CPU", reflector.cpuSeconds() - idle, "s");
    Figures.printThreads(reflector, threads, 1, "s");
    Figures.print("one node: peak memory", reflector.peakMegabytes(), "MB");
  }

  private void threeNodes(int routes) throws IOException, InterruptedException {
    ThreeNodes nodes = new ThreeNodes(reflector, "");
    clients.awaitSessions(1);
    double idle = reflector.cpuSeconds();
    Map<String, Double> threads = reflector.cpuSecondsByThread();
    long linkBytes = linkBytes();
    String owner = nodes.role("a", "owner");
    long start = System.nanoTime();
    Figures.print("three nodes: load", clients.load(() -> nodes.status(owner)), "s");
    nodes.awaitStatus(
        "the replicas did not all fill",
        status ->
            Collections.frequency(matches(status, "\"paths\":(\\d+)"), Integer.toString(routes))
                == ThreeNodes.NODES.size());
    Figures.print("three nodes: all replicas full", Clients.seconds(start, System.nanoTime()), "s");
    Figures.print("three nodes: greatest lag seen", nodes.greatestLagMillis / 1e3, "s");
    Figures.print("three nodes: CPU of all", reflector.cpuSeconds() - idle, "s");
    Figures.printThreads(reflector, threads, 1, "s");
    Figures.print("three nodes: peak memory of all", reflector.peakMegabytes(), "MB");
    Figures.print("three nodes: between nodes", (linkBytes() - linkBytes) / 1e6, "MB");
    clients.awaitEndOfRib();
    clients.requireSessions(1);

    String heir = owner.equals("b") ? "a" : "b";
    start = System.nanoTime();
    ThreeNodes.request("POST", owner, "move?reflector=rr1&node=" + heir);
    recover("move", start, 2);

    nodes.awaitStatus(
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

  /** What the open connections between nodes have carried, as the kernel counts it. */
  private long linkBytes() throws IOException, InterruptedException {
    String filter =
        "( sport >= :25521 and sport <= :25523 ) or ( dport >= :25521 and dport <= :25523 )";
    return matches(reflector.run("ss", "ss", "-Htin", filter), "bytes_received:(\\d+)").stream()
        .mapToLong(Long::parseLong)
        .sum();
  }
}
