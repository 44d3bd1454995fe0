package io.heliostat.lab.benchmark;

import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;

/** The routers around one reflector: the source of a table, and its receivers. */
final class Clients implements Closeable {
  static final int MOST = 5000;
  private static final Duration PATIENCE = Duration.ofMinutes(15);

  /** Something to do or check while waiting. */
  interface Probe {
    void run() throws IOException, InterruptedException;
  }

  private final Table table;
  private final Reflector reflector;
  private final CountDownLatch mayLoad = new CountDownLatch(1);
  private final List<Client> all = new ArrayList<>();

  Clients(Table table, Reflector reflector) {
    this.table = table;
    this.reflector = reflector;
    all.add(new Client(0, table, null, mayLoad));
    all.get(0).start();
  }

  /** Makes receivers, each with the targets that it imports, and does not start them. */
  List<Client> receivers(int count, IntFunction<BitSet> imports) {
    int first = all.size();
    List<Client> added =
        IntStream.range(0, count)
            .mapToObj(i -> new Client(first + i, table, imports.apply(i), null))
            .toList();
    all.addAll(added);
    return added;
  }

  /** Waits until every client has had this many sessions, and returns when the last began. */
  long awaitSessions(int count) throws IOException, InterruptedException {
    await("a session", client -> client.sessions >= count, () -> {});
    return latest(client -> client.establishedAt);
  }

  /** Lets the source send, and returns the seconds until every receiver has every route. */
  double load(Probe meanwhile) throws IOException, InterruptedException {
    awaitSessions(1);
    long start = System.nanoTime();
    mayLoad.countDown();
    double seconds = seconds(start, awaitComplete(meanwhile));
    requireSessions(1);
    return seconds;
  }

  /** Returns when the last receiver had every route. */
  long awaitComplete(Probe meanwhile) throws IOException, InterruptedException {
    await("its routes", client -> client.completeAt != 0, meanwhile);
    return latest(client -> client.completeAt);
  }

  void awaitEndOfRib() throws IOException, InterruptedException {
    await("End-of-RIB", client -> client.endOfRib, () -> {});
  }

  void requireSessions(int count) {
    for (Client client : all) {
      if (client.sessions != count) {
        throw reflector.failure(client.address + " lost a session that it should have kept");
      }
    }
  }

  long bytes() {
    return all.stream().mapToLong(client -> client.bytes).sum();
  }

  static double seconds(long fromNanos, long toNanos) {
    return (toNanos - fromNanos) / 1e9;
  }

  private long latest(ToLongFunction<Client> time) {
    return all.stream().mapToLong(time).max().orElseThrow();
  }

  private void await(String what, Predicate<Client> done, Probe meanwhile)
      throws IOException, InterruptedException {
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    while (true) {
      List<Client> waiting = all.stream().filter(done.negate()).toList();
      for (Client client : all) {
        if (!client.fault.isEmpty()) {
          throw reflector.failure("at " + client.address + ": " + client.fault);
        }
      }
      if (waiting.isEmpty()) {
        return;
      }
      reflector.requireRunning();
      if (System.nanoTime() - deadline > 0) {
        throw reflector.failure(waiting.get(0).address + " waited in vain for " + what);
      }
      meanwhile.run();
      Thread.sleep(100);
    }
  }

  @Override
  public void close() throws IOException {
    for (Client client : all) {
      client.close();
    }
  }
}
