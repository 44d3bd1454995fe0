package io.heliostat.lab.benchmark;

import io.heliostat.lab.speaker.AfiSafi;
import java.io.IOException;
import java.util.List;

/** An empty node's start, and that of one that was killed with a table in its store. */
final class StartBenchmark {
  private StartBenchmark() {}

  static void run(Options options) throws IOException, InterruptedException {
    int routes = options.number("--routes", 1_000_000, MadeUpTable.MOST_ROUTES);
    int receivers = options.number("--clients", 20, Clients.MOST);
    options.finish();
    Table table = new MadeUpTable(AfiSafi.IPV4, routes, 1, false);
    try (Reflector reflector = new Reflector();
        Clients clients = new Clients(table, reflector)) {
      long start = System.nanoTime();
      Daemons.heliostat(reflector, table, List.of(), "");
      Figures.print("empty: first session", Clients.seconds(start, clients.awaitSessions(1)), "s");
      Thread.sleep(10_000);
      Figures.print("empty: peak memory after 10 s", reflector.peakMegabytes(), "MB");
      clients.receivers(receivers, unused -> null).forEach(Client::start);
      Figures.print("load", clients.load(() -> {}), "s");
      clients.awaitEndOfRib();

      reflector.kill("heliostat");
      start = System.nanoTime();
      Daemons.heliostat(reflector, table, List.of(), "");
      Figures.print(
          "restart: all sessions back", Clients.seconds(start, clients.awaitSessions(2)), "s");
      Figures.print(
          "restart: all routes sent again",
          Clients.seconds(start, clients.awaitComplete(() -> {})),
          "s");
      clients.awaitEndOfRib();
      clients.requireSessions(2);
    }
  }
}
