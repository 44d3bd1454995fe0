package io.heliostat.lab.benchmark;

import io.heliostat.api.ApiServer;
import io.heliostat.api.AuditEndpoints;
import io.heliostat.api.Guard;
import io.heliostat.audit.Indexer;
import io.heliostat.cli.Heliostat;
import io.heliostat.config.ConfigurationFile;
import io.heliostat.family.Family;
import io.heliostat.family.Nlri;
import io.heliostat.feed.Feed;
import io.heliostat.feed.FeedSession;
import io.heliostat.feed.FeedSettings;
import io.heliostat.format.EventReader;
import io.heliostat.mrt.MrtReader;
import io.heliostat.net.Addresses;
import io.heliostat.net.Bytes;
import io.heliostat.node.Node;
import io.heliostat.rib.Rib;
import io.heliostat.store.Log;
import io.heliostat.transport.Ports;
import io.heliostat.view.RouteQuery;
import io.heliostat.wire.AttributeSet;
import io.heliostat.wire.Capabilities;
import io.heliostat.wire.Message;
import io.heliostat.wire.Open;
import io.heliostat.wire.UpdatePacker;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.io.Writer;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.HexFormat;
import java.util.Random;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;

/**
 * Measures the audit on a real node's log, which is fed over a loopback session. Queries go through
 * the command line and the API, in this process.
 */
final class AuditBenchmark {
  private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();
  private static final String SHARD = "shard|ipv4-unicast";

  /** As in a real IPv4 table. */
  private static final int PREFIXES_PER_UPDATE = 6;

  private static final int INSTANTS = 5;

  private AuditBenchmark() {}

  static void run(Options options) throws IOException, InterruptedException {
    int routes = options.number("--routes", 1_000_000, MadeUpTable.MOST_ROUTES);
    int changes = options.number("--changes", 10_000_000, 999_999_999);
    String file = options.list("--mrt", "").get(0);
    options.finish();
    System.out.println(routes + " routes and " + changes + " later changes");
    try (Reflector scratch = new Reflector()) {
      queries(Path.of(scratch.folder(), "made-up"), routes, changes);
      if (!file.isEmpty()) {
        size(Path.of(scratch.folder(), "recorded"), Path.of(file));
      }
    }
  }

  private static void queries(Path folder, int routes, long changes)
      throws IOException, InterruptedException {
    int port = Ports.free();
    try (Node node = start(folder, port);
        ApiServer api = ApiServer.bind(new InetSocketAddress(LOOPBACK, 0), Guard.NONE);
        Socket socket = new Socket(LOOPBACK, port, Addresses.parse("127.1.0.1"), 0)) {
      api.add(new AuditEndpoints(node).endpoints());
      api.serve(
          node,
          dryRun -> {
            throw new IllegalArgumentException("there is no file");
          });
      long loaded = feed(node, socket.getOutputStream(), routes, changes);
      long end = System.currentTimeMillis();
      try (Indexer indexer = new Indexer(node.log())) {
        indexer.catchUp();
      }
      String url = "http://127.0.0.1:" + api.address().getPort();
      double history = 0;
      double table = 0;
      for (int i = 1; i <= INSTANTS; i++) {
        String prefix = Addresses.format(address((routes - 1) / i) << 8) + "/24";
        history = Math.max(history, seconds(1, "audit", "history", prefix, "--json", "--api", url));
      }
      for (int i = 1; i <= INSTANTS; i++) {
        String at = Instant.ofEpochMilli(loaded + (end - loaded) * i / INSTANTS).toString();
        table =
            Math.max(
                table, seconds(routes / 2, "audit", "routes", "--at", at, "--json", "--api", url));
      }
      Figures.print("one prefix's history, worst of 5", history, "s");
      Figures.print("a whole table as JSON, worst of 5", table, "s");
      String dump = folder.resolveSibling("table.mrt").toString();
      Figures.print(
          "the last table as MRT", seconds(1, "audit", "export", "-o", dump, "--api", url), "s");
      Figures.print(
          "replay", (routes + changes) / replaySeconds(node.log()) / 1e6, "million changes/s");
    }
  }

  /** Returns when the first table had been taken in. One in ten later updates withdraws. */
  private static long feed(Node node, OutputStream socket, int routes, long changes)
      throws IOException, InterruptedException {
    Capabilities offer = Capabilities.relaying(Set.of(Family.IPV4_UNICAST), Set.of(), Set.of());
    socket.write(new Open(65000, 0, 7, offer).toMessage());
    socket.write(Message.keepalive());
    Bytes out = new Bytes();
    UpdatePacker packer = new UpdatePacker(Family.IPV4_UNICAST, Message.MAX_LENGTH, false, out);
    Random random = new Random(1);
    long loaded = 0;
    for (long sent = 0; sent < routes + changes; ) {
      boolean loading = sent < routes;
      int first = loading ? (int) sent : random.nextInt(routes);
      int count =
          (int) Math.min(Math.min(PREFIXES_PER_UPDATE, routes - first), routes + changes - sent);
      update(packer, random, first, count, !loading && random.nextInt(10) == 0);
      sent += count;
      if (out.size() > 1 << 16 || sent == routes) {
        socket.write(out.toArray());
        out.clear();
      }
      if (sent == routes) {
        socket.write(UpdatePacker.endOfRib(Family.IPV4_UNICAST));
        until(() -> paths(node) == routes);
        loaded = System.currentTimeMillis();
      }
    }
    update(packer, random, routes, 1, false);
    socket.write(out.toArray());
    RouteQuery last =
        new RouteQuery(
            null, Addresses.format(address(routes) << 8) + "/24", false, null, null, false);
    until(() -> node.routes(last).findAny().isPresent());
    return loaded;
  }

  private static void update(
      UpdatePacker packer, Random random, int first, int count, boolean withdraws) {
    if (withdraws) {
      packer.withdrawing();
    } else {
      Bytes set = new Bytes().put(HexFormat.of().parseHex("040a000007400101004002120204"));
      random.ints(4, 1, 60_000).forEach(set::put32);
      packer.announcing(
          new AttributeSet().wrap(set.put(HexFormat.of().parseHex("40050400000064"))));
    }
    Nlri nlri = new Nlri();
    for (int number = first; number < first + count; number++) {
      nlri.key.clear().put32(24 << 24 | address(number));
      packer.add(nlri, 0);
    }
    packer.flush();
  }

  /** The three bytes of a /24. */
  private static int address(int number) {
    return (11 << 16) + number;
  }

  /** Reads, decodes and applies every event, as a query does from its snapshot on. */
  private static double replaySeconds(Log log) {
    long start = System.nanoTime();
    Rib rib = new Rib(Family.IPV4_UNICAST);
    for (var entries = log.entries(SHARD, 1, log.tip(SHARD).sequence()); entries.hasNext(); ) {
      rib.apply(EventReader.fromBytes(entries.next().payload()));
      rib.table().endBatch();
    }
    if (rib.pathCount() == 0) {
      throw new IllegalStateException("the replay gave an empty table");
    }
    return (System.nanoTime() - start) / 1e9;
  }

  private static void size(Path folder, Path file) throws IOException, InterruptedException {
    int port = Ports.free();
    long changes;
    try (Node node = start(folder, port);
        MrtReader reader = MrtReader.open(file);
        FeedSession session =
            FeedSession.open(
                new FeedSettings(new InetSocketAddress(LOOPBACK, port), null, 65000, 0));
        Indexer indexer = new Indexer(node.log())) {
      changes = Feed.play(reader, null, session, sent -> {}).changes();
      until(
          () ->
              node.peers().stream()
                  .flatMap(peer -> peer.families().stream())
                  .anyMatch(family -> family.endOfRib()));
      indexer.catchUp();
    }
    try (Stream<Path> files = Files.walk(folder)) {
      double each =
          (double)
                  files.filter(Files::isRegularFile).mapToLong(path -> path.toFile().length()).sum()
              / changes;
      Figures.print("store for each change of the file", each, "bytes");
    }
  }

  private static Node start(Path folder, int port) {
    return Node.start(
        ConfigurationFile.parse(
            """
            heliostat {
              as = 65000
              data-dir = "%s"
              store.retention.size = 100GiB
              reflectors.rr1 { router-id = "10.0.0.1", listen = "127.0.0.1:%d" }
              peer-groups.all { ranges = ["127.0.0.0/8"], families = [ipv4-unicast] }
            }
            """
                .formatted(folder, port)),
        null);
  }

  private static long paths(Node node) {
    return node.tables().read(Family.IPV4_UNICAST, Rib::pathCount);
  }

  /** Times a command, which must print at least so many lines. */
  private static double seconds(long leastLines, String... command) {
    long[] lines = {0};
    Writer counter =
        new Writer() {
          @Override
          public void write(int one) {
            lines[0] += one == '\n' ? 1 : 0;
          }

          @Override
          public void write(char[] text, int at, int length) {}

          @Override
          public void flush() {}

          @Override
          public void close() {}
        };
    long start = System.nanoTime();
    int status =
        Heliostat.execute(
            new PrintWriter(counter),
            new PrintWriter(System.err, true, StandardCharsets.UTF_8),
            command);
    if (status != 0 || lines[0] < leastLines) {
      throw new IllegalStateException(
          String.join(" ", command) + " failed, with " + lines[0] + " lines");
    }
    return (System.nanoTime() - start) / 1e9;
  }

  private static void until(BooleanSupplier condition) throws InterruptedException {
    for (int tries = 0; !condition.getAsBoolean(); tries++) {
      if (tries > 6000) {
        throw new IllegalStateException("the node did not take the routes in");
      }
      Thread.sleep(20);
    }
  }
}
