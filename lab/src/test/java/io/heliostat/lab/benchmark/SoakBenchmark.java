package io.heliostat.lab.benchmark;

import io.heliostat.lab.speaker.AfiSafi;
import io.heliostat.lab.speaker.Messages;
import io.heliostat.lab.speaker.Session;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/**
 * Whether anything grows under endless churn. Ever new prefixes with ever new attributes come and
 * go, and a further client connects, announces and leaves without having read, every few seconds.
 */
final class SoakBenchmark {
  private static final List<String> COLUMNS =
      List.of("heap MB", "direct MB", "handles", "store MB", "resident MB");
  private static final int LIVING_PREFIXES = 20_000;
  private static final int VISITS_PER_MINUTE = 12;
  private static final double TOLERANCE = 1.15;

  private long next;

  private SoakBenchmark() {}

  static void run(Options options) throws IOException, InterruptedException {
    int minutes = Math.max(3, options.number("--minutes", 60, 10_000));
    int routes = options.number("--routes", 200_000, MadeUpTable.MOST_ROUTES);
    int rate = options.number("--rate", 2000, 200_000);
    options.finish();
    Table table = new MadeUpTable(AfiSafi.IPV4, routes, 1, false);
    SoakBenchmark soak = new SoakBenchmark();
    List<double[]> samples = new ArrayList<>();
    try (Reflector reflector = new Reflector()) {
      Daemons.heliostat(reflector, table, List.of(), "store.retention.size = 96MiB\n");
      try (Churn churn = new Churn(reflector, table, 3)) {
        System.out.println(
            "minute" + String.join("", COLUMNS.stream().map("%13s"::formatted).toList()));
        for (int minute = 1; minute <= minutes; minute++) {
          soak.oneMinute(churn, rate);
          samples.add(sample(reflector, minute));
        }
      }
    }
    judge(samples);
  }

  private void oneMinute(Churn churn, int rate) throws IOException, InterruptedException {
    for (int visit = 0; visit < VISITS_PER_MINUTE; visit++) {
      try (Session visitor = churn.dial(10 + visit)) {
        visitor.send(Churn.announcement("18c00002", System.nanoTime()));
        churn.run(rate, Duration.ofMinutes(1).dividedBy(VISITS_PER_MINUTE), this::change);
      }
    }
  }

  private String change(long due) {
    long number = next / 2;
    return next++ % 2 == 0
        ? Churn.announcement(host(number), due)
        : Messages.withdraw(AfiSafi.IPV4, host(number - LIVING_PREFIXES));
  }

  private static String host(long number) {
    return "20" + Messages.u32(0x40000000 + (int) (number & 0x1fffffff));
  }

  private static double[] sample(Reflector reflector, int minute)
      throws IOException, InterruptedException {
    String jcmd = Path.of(System.getProperty("java.home"), "bin", "jcmd").toString();
    reflector.run("jcmd", jcmd, Long.toString(reflector.pid("heliostat")), "GC.run");
    Metrics metrics = Metrics.read();
    double[] sample = {
      metrics.sum("jvm_heap_after_gc_bytes") / 1e6,
      metrics.sum("jvm_memory_used_bytes{area=\"direct\"") / 1e6,
      metrics.sum("process_open_fds"),
      metrics.sum("store_size_bytes") / 1e6,
      reflector.residentMegabytes()
    };
    System.out.printf(
        Locale.ROOT,
        "%6d%13.1f%13.1f%13.0f%13.1f%13.0f%n",
        minute,
        sample[0],
        sample[1],
        sample[2],
        sample[3],
        sample[4]);
    return sample;
  }

  /** The first third is for the store to fill. */
  private static void judge(List<double[]> samples) {
    int third = samples.size() / 3;
    for (int column = 0; column < COLUMNS.size(); column++) {
      double earlier = highest(samples.subList(third, 2 * third), column);
      double later = highest(samples.subList(2 * third, samples.size()), column);
      Figures.print(COLUMNS.get(column) + ", second third", earlier, "at most");
      Figures.print(COLUMNS.get(column) + ", last third", later, "at most");
      if (later > TOLERANCE * earlier + 4) {
        throw new IllegalStateException(COLUMNS.get(column) + " keeps growing");
      }
    }
  }

  private static double highest(List<double[]> samples, int column) {
    return samples.stream().mapToDouble(sample -> sample[column]).max().orElseThrow();
  }
}
