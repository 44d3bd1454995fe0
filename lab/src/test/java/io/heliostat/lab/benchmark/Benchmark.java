package io.heliostat.lab.benchmark;

import java.io.IOException;
import java.util.List;

/** The command line of {@code lab/benchmark}. */
public final class Benchmark {
  private static final String USAGE =
      """
      Usage: lab/benchmark NAME [--OPTION VALUE]...

      load           One client sends a table, and the others receive it.
                     --routes 1000000  --clients 20  --reflectors heliostat,bird,frr
                     --variants plain  (or add-path, policy, ipv6; several with commas)
                     --list-entries 100000  (the prefix list of the policy variant)
      rt-constraint  A VPNv4 table goes to clients that each import a share of its targets.
                     --routes 1000000  --clients 200  --targets 5000
                     --shares 1  (percent, or off for no RT constraint; several with commas)
      failover       One node and then three take a table; the reflector is moved, its owner killed.
                     --routes 1000000  --clients 20

      Every route that arrives is checked, and a wrong, missing or withdrawn one fails the run.
      """;

  private Benchmark() {}

  public static void main(String[] arguments) throws InterruptedException {
    List<String> words = List.of(arguments);
    if (words.isEmpty() || words.contains("--help")) {
      System.out.print(USAGE);
      return;
    }
    try {
      Options options = new Options(words.subList(1, words.size()));
      switch (words.get(0)) {
        case "load" -> LoadBenchmark.run(options);
        case "rt-constraint" -> ConstraintBenchmark.run(options);
        case "failover" -> FailoverBenchmark.run(options);
        default -> throw new IllegalArgumentException("no benchmark is named " + words.get(0));
      }
    } catch (IllegalArgumentException e) {
      System.err.println("benchmark: " + e.getMessage() + "; see lab/benchmark --help");
      System.exit(2);
    } catch (IOException | IllegalStateException e) {
      System.err.println("benchmark: " + e.getMessage());
      System.exit(1);
    }
  }
}
