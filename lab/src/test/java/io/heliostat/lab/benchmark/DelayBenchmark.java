package io.heliostat.lab.benchmark;

import io.heliostat.lab.speaker.AfiSafi;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Random;

/** How long a change takes to reach the clients, while a full table churns. */
final class DelayBenchmark {
  private DelayBenchmark() {}

  static void run(Options options) throws IOException, InterruptedException {
    int routes = options.number("--routes", 1_000_000, MadeUpTable.MOST_ROUTES);
    int receivers = options.number("--clients", 10, Clients.MOST);
    int rate = options.number("--rate", 10_000, 200_000);
    int seconds = options.number("--seconds", 180, 3600);
    options.finish();
    MadeUpTable table = new MadeUpTable(AfiSafi.IPV4, routes, 1, false);
    Random random = new Random(1);
    try (Reflector reflector = new Reflector()) {
      Daemons.heliostat(reflector, table, List.of(), "");
      try (Churn churn = new Churn(reflector, table, receivers)) {
        churn.run(
            rate,
            Duration.ofSeconds(seconds),
            due -> Churn.announcement(table.nlri(random.nextInt(routes)), due));
        Thread.sleep(1000);
        // Two changes to a prefix that meet in the reflector go out as one.
        Figures.print(
            "changes that arrived", 100.0 * churn.arrivals() / receivers / churn.sent(), "%");
        Figures.print("median delay", churn.millis(0.5), "ms");
        Figures.print("99th percentile", churn.millis(0.99), "ms");
        Figures.print("99.9th percentile", churn.millis(0.999), "ms");
        Figures.print("longest", churn.millis(1), "ms");
        Figures.print(
            "journal written", Metrics.read().sum("journal_route_bytes_total") / 1e6, "MB");
        Figures.print("snapshots written", reflector.megabytesIn("data/snapshots"), "MB");
        Figures.print("peak memory", reflector.peakMegabytes(), "MB");
      }
    }
  }
}
