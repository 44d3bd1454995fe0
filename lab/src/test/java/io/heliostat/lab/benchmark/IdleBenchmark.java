package io.heliostat.lab.benchmark;

import io.heliostat.lab.speaker.AfiSafi;
import java.io.IOException;
import java.util.Map;

/** What a cluster costs while no route changes, and which threads take it. */
final class IdleBenchmark {
  private IdleBenchmark() {}

  static void run(Options options) throws IOException, InterruptedException {
    int settle = options.number("--after", 300, 86_400);
    int seconds = options.number("--seconds", 60, 86_400);
    options.finish();
    Table table = new MadeUpTable(AfiSafi.IPV4, 1000, 1, false);
    try (Reflector reflector = new Reflector();
        Clients clients = new Clients(table, reflector)) {
      clients.receivers(2, unused -> null).forEach(Client::start);
      var unused = new ThreeNodes(reflector, "");
      clients.load(() -> {});
      Thread.sleep(1000L * settle);
      double start = reflector.cpuSeconds();
      Map<String, Double> before = reflector.cpuSecondsByThread();
      Thread.sleep(1000L * seconds);
      double percent = 100.0 / seconds / ThreeNodes.NODES.size();
      Figures.print("one node", percent * (reflector.cpuSeconds() - start), "% of a core");
      Figures.printThreads(reflector, before, percent, "%");
      clients.requireSessions(1);
    }
  }
}
