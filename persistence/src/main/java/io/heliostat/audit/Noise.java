package io.heliostat.audit;

import com.google.common.collect.Comparators;
import io.heliostat.event.RibEvent;
import io.heliostat.event.RouteBatch;
import io.heliostat.family.Family;
import io.heliostat.family.Nlri;
import io.heliostat.net.Addresses;
import io.heliostat.shard.RouteSelector;
import io.heliostat.storage.IntPages;
import io.heliostat.storage.KeyTable;
import io.heliostat.storage.Lane;
import io.heliostat.view.Route;
import io.heliostat.view.RouteQuery;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * How much one prefix or one peer said in a period.
 *
 * @param family null for a peer
 */
public record Noise(@Nullable Family family, String name, long announcements, long withdrawals) {
  private static final Comparator<Noise> LOUDEST_FIRST =
      Comparator.comparingLong((Noise noise) -> -noise.announcements - noise.withdrawals)
          .thenComparing(Noise::name);

  /** The noisiest peers, then the noisiest prefixes: up to {@code most} of each. */
  public static List<Noise> loudest(Inquiry inquiry, Period period, RouteQuery query, int most) {
    return query.bestOnly() || query.filter().rejected() || query.advertisedTo() != null
        ? inTheTable(inquiry, period, query, most)
        : asSent(inquiry, period, query, most);
  }

  /** Only the table knows what was best, rejected or passed on, so this replays it. */
  private static List<Noise> inTheTable(
      Inquiry inquiry, Period period, RouteQuery query, int most) {
    Map<String, Noise> peers = new HashMap<>();
    Map<List<Object>, Noise> prefixes = new HashMap<>();
    Predicate<Route> counts =
        route ->
            (route.best() || !query.bestOnly()) && (route.filtered() || !query.filter().rejected());
    History.of(
        inquiry,
        period,
        query,
        change -> {
          Route after = change.difference().after();
          if (change.export() == null) {
            Route route = change.difference().route();
            String peer = Addresses.format(route.peer());
            int up = after != null && counts.test(after) ? 1 : 0;
            peers.merge(peer, new Noise(null, peer, up, 1 - up), Noise::plus);
            prefixes.merge(
                List.of(route.family(), route.prefix()),
                new Noise(route.family(), route.prefix(), up, 1 - up),
                Noise::plus);
          }
        });
    return ranked(peers.values().stream(), prefixes.values().stream(), most);
  }

  private Noise plus(Noise more) {
    return new Noise(
        family, name, announcements + more.announcements, withdrawals + more.withdrawals);
  }

  private static List<Noise> ranked(Stream<Noise> peers, Stream<Noise> prefixes, int most) {
    return Stream.concat(
            peers.sorted(LOUDEST_FIRST).limit(most), prefixes.sorted(LOUDEST_FIRST).limit(most))
        .toList();
  }

  private static List<Noise> asSent(Inquiry inquiry, Period period, RouteQuery query, int most) {
    Map<InetAddress, long[]> peers = new HashMap<>();
    List<Noise> prefixes = new ArrayList<>();
    for (Timeline line : inquiry.lines(query)) {
      inquiry.cover(period, line);
      Tally tally = new Tally(line.family, query, peers);
      Timeline.Base base = line.baseAt(period.from() - 1);
      Sessions sessions = new Sessions();
      line.outline(base).forEach(sessions::learn);
      String step = "counting " + line.family;
      for (var events =
              line.events(base.sequence(), line.tip.sequence(), Lens.of(line.family, query));
          events.hasNext(); ) {
        Timeline.Logged logged = events.next();
        if (logged.time() > period.to()) {
          break;
        }
        sessions.learn(logged.event());
        Sessions.Batch batch = sessions.batchOf(logged.event());
        if (batch != null
            && period.has(logged.time())
            && inquiry.share.has(logged)
            && logged.event() instanceof RibEvent.Written) {
          tally.add(batch);
        }
        inquiry.remarks.progress(
            step,
            (double) (logged.sequence() - base.sequence())
                / (line.tip.sequence() - base.sequence()));
      }
      prefixes.addAll(tally.loudest(most));
    }
    return ranked(
        peers.entrySet().stream()
            .map(
                peer ->
                    new Noise(
                        null,
                        Addresses.format(peer.getKey()),
                        peer.getValue()[0],
                        peer.getValue()[1])),
        prefixes.stream(),
        most);
  }

  /** Two counts for each prefix of one family, packed as the table packs its keys. */
  private static final class Tally {
    private final Family family;
    private final Map<InetAddress, long[]> peers;
    private final RouteBatch reader;
    private final RouteQuery query;
    private final RouteSelector selector;
    private final KeyTable keys = new KeyTable(Lane.WHOLE);
    private final IntPages counts = new IntPages();

    Tally(Family family, RouteQuery query, Map<InetAddress, long[]> peers) {
      this.query = query;
      this.selector = new RouteSelector(family, query);
      this.family = family;
      this.peers = peers;
      this.reader = new RouteBatch(family.format());
    }

    void add(Sessions.Batch batch) {
      InetAddress sender = batch.session().address();
      if (!query.takesFrom(sender)) {
        return;
      }
      long[] sent = new long[2];
      reader.open(batch.bytes(), batch.session().pathIds());
      while (reader.nextRun()) {
        int column = isAnnouncement() ? 0 : 1;
        while (reader.nextRoute()) {
          if (isSelected(reader.nlri())) {
            int at = 2 * keys.find(reader.nlri().key, true) + column;
            counts.set(at, counts.get(at) + 1);
            sent[column]++;
          }
        }
      }
      if (sent[0] + sent[1] > 0) {
        peers.merge(sender, sent, (a, b) -> new long[] {a[0] + b[0], a[1] + b[1]});
      }
    }

    private boolean isAnnouncement() {
      return reader.announces() || reader.loop() != null;
    }

    /** A withdrawal has no attributes to judge, so it follows an announcement that was counted. */
    private boolean isSelected(Nlri nlri) {
      return selector.passesKey(nlri)
          && (isAnnouncement()
              ? selector.passes(nlri, reader.attributes())
              : query.filter().readsOnlyKeys() || keys.find(nlri.key, false) != 0);
    }

    List<Noise> loudest(int most) {
      Comparator<Integer> quietFirst =
          Comparator.comparingLong(
              prefix -> (long) counts.get(2 * prefix) + counts.get(2 * prefix + 1));
      Nlri nlri = new Nlri();
      List<Noise> loudest = new ArrayList<>();
      for (int prefix :
          IntStream.range(1, keys.limit())
              .boxed()
              .collect(Comparators.greatest(most, quietFirst))) {
        keys.read(prefix, nlri.key);
        loudest.add(
            new Noise(
                family,
                family.format().print(nlri),
                counts.get(2 * prefix),
                counts.get(2 * prefix + 1)));
      }
      return loudest;
    }
  }
}
