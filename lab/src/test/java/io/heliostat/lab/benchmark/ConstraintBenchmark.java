package io.heliostat.lab.benchmark;

import io.heliostat.lab.speaker.AfiSafi;
import java.io.IOException;
import java.util.BitSet;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.function.IntFunction;

/**
 * What a VPN table costs when each client imports a share of it: while the table loads, and for as
 * many clients again that join afterwards.
 */
final class ConstraintBenchmark {
  private static final int OFF = 0;

  private ConstraintBenchmark() {}

  static void run(Options options) throws IOException, InterruptedException {
    int routes = options.number("--routes", 1_000_000, MadeUpTable.MOST_ROUTES);
    int receivers = options.number("--clients", 200, Clients.MOST);
    int targets = options.number("--targets", 5000, 1_000_000);
    List<Integer> shares =
        options.list("--shares", "1").stream()
            .map(share -> share.equals("off") ? OFF : Options.number("--shares", share, 100))
            .toList();
    options.finish();

    Table table = new MadeUpTable(AfiSafi.VPNV4, routes, targets, false);
    System.out.println(
        routes + " VPNv4 routes in " + targets + " targets, " + receivers + " clients");
    System.out.println("share  phase  routes sent   seconds  CPU seconds  peak MB  MB sent");
    for (int share : shares) {
      IntFunction<BitSet> imports = client -> share == OFF ? null : pick(client, targets, share);
      try (Reflector reflector = new Reflector();
          Clients clients = new Clients(table, reflector)) {
        Daemons.heliostat(reflector, table, List.of(), "");
        List<Client> early = clients.receivers(receivers, imports);
        early.forEach(Client::start);
        clients.awaitSessions(1);
        double cpu = reflector.cpuSeconds();
        report(share, "load", early, clients.load(() -> {}), reflector, cpu);

        List<Client> late = clients.receivers(receivers, imports);
        cpu = reflector.cpuSeconds();
        long start = System.nanoTime();
        late.forEach(Client::start);
        double seconds = Clients.seconds(start, clients.awaitComplete(() -> {}));
        report(share, "join", late, seconds, reflector, cpu);
        clients.requireSessions(1);
      }
    }
  }

  /** Each client has its own choice of targets, the same on every run. */
  private static BitSet pick(int client, int targets, int percent) {
    BitSet picked = new BitSet();
    new Random(client)
        .ints(0, targets)
        .distinct()
        .limit(Math.max(1, targets * percent / 100))
        .forEach(picked::set);
    return picked;
  }

  private static void report(
      int share,
      String phase,
      List<Client> receivers,
      double seconds,
      Reflector reflector,
      double cpuBefore)
      throws IOException {
    System.out.printf(
        Locale.ROOT,
        "%5s  %-5s %12d %9.2f %12.2f %8.0f %8.1f%n",
        share == OFF ? "off" : share + "%",
        phase,
        receivers.stream().mapToLong(Client::expected).sum(),
        seconds,
        reflector.cpuSeconds() - cpuBefore,
        reflector.peakMegabytes(),
        receivers.stream().mapToLong(client -> client.bytes).sum() / 1e6);
  }
}
