package io.heliostat.audit;

import com.google.common.collect.Lists;
import io.heliostat.event.Change;
import io.heliostat.event.RibEvent;
import io.heliostat.event.RouteBatch;
import io.heliostat.family.Nlri;
import io.heliostat.net.Bytes;
import io.heliostat.rib.Paths;
import io.heliostat.rib.Source;
import io.heliostat.shard.SessionKey;
import io.heliostat.storage.Bits;
import io.heliostat.storage.IntPages;
import io.heliostat.storage.KeyTable;
import io.heliostat.storage.Lane;
import io.heliostat.wire.AttributeSet;
import java.net.InetAddress;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Iterator;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * When the paths of a past table were last announced. A table keeps no time for a path, so they are
 * looked for in the log, one stretch between snapshots at a time, from the newest back to the start
 * of the oldest session.
 */
final class Arrivals {
  private final Paths paths;
  private final long until;
  private final Map<SessionKey, Source> sources = new HashMap<>();
  private final KeyTable keys = new KeyTable(Lane.WHOLE);
  private final IntPages prefixBySlot = new IntPages();
  private final IntPages secondsByPath = new IntPages();

  /** The paths that later stretches have had the last word on, and those that this one names. */
  private final Bits settled = new Bits();

  private final Bits named = new Bits();

  /** The keys that may have an unsettled path. */
  private final Bits open = new Bits();

  private final RouteBatch reader;
  private final AttributeSet held = new AttributeSet();
  private final Nlri nlri = new Nlri();

  /** For these prefixes of the table as it was at {@code until}, from one peer or from all. */
  Arrivals(Paths paths, int[] prefixes, @Nullable InetAddress peer, long until) {
    this.paths = paths;
    this.until = until;
    this.reader = new RouteBatch(paths.family().format());
    for (int prefix : prefixes) {
      paths.read(prefix, 0, nlri);
      int slot = keys.find(nlri.key, true);
      prefixBySlot.set(slot, prefix);
      open.add(slot);
    }
    for (Source source : paths.sources()) {
      if (source.paths() > 0 && (peer == null || peer.equals(source.session().address()))) {
        sources.put(keyOf(source), source);
      }
    }
  }

  private static SessionKey keyOf(Source source) {
    return new SessionKey(source.tenure(), source.session().number());
  }

  void search(Timeline line, @Nullable Lens lens, Remarks remarks) {
    long oldest =
        sources.values().stream()
            .mapToLong(source -> source.session().openedAt())
            .min()
            .orElse(until);
    long first = line.baseAt(oldest - Inquiry.SKEW_MILLIS).sequence();
    long end = line.tip.sequence();
    long last = end;
    for (Timeline.Base base : Lists.reverse(line.bases)) {
      if (base.time() <= until && base.sequence() >= first && !open.isEmpty()) {
        double done = (double) (end - last) / Math.max(1, end - first);
        read(
            line.events(base.sequence(), last, lens),
            () -> remarks.progress("dating " + line.family, done));
        settle();
        last = base.sequence();
      }
    }
  }

  private void read(Iterator<Timeline.Logged> events, Runnable progress) {
    while (events.hasNext()) {
      Timeline.Logged logged = events.next();
      if (logged.time() > until) {
        return;
      }
      if (logged.event() instanceof RibEvent.Written written
          && written.change() instanceof Change.Routes routes) {
        Source source = sources.get(new SessionKey(written.tenure(), routes.session()));
        if (source != null) {
          note(source, routes.batch(), Math.min(written.writtenAt(), until));
        }
      }
      progress.run();
    }
  }

  private void settle() {
    settled.addAll(named);
    named.clear();
    for (int slot = open.next(0); slot != Bits.NONE; slot = open.next(slot + 1)) {
      int path = paths.first(prefixBySlot.get(slot));
      while (path != 0 && !isAwaited(path)) {
        path = paths.next(path);
      }
      if (path == 0) {
        open.take(slot);
      }
    }
  }

  private boolean isAwaited(int path) {
    return !settled.has(path)
        && paths.received(path) != 0
        && sources.containsKey(keyOf(paths.source(path)));
  }

  private void note(Source source, byte[] batch, long time) {
    for (reader.open(batch, source.session().pathIds()); reader.nextRun(); ) {
      while (reader.nextRoute()) {
        int slot = keys.find(reader.nlri().key, false);
        int path = !open.has(slot) ? 0 : paths.first(prefixBySlot.get(slot));
        for (; path != 0; path = paths.next(path)) {
          if (!settled.has(path)
              && paths.source(path).equals(source)
              && paths.pathId(path) == reader.pathId()) {
            named.add(path);
            // If the last word here is not what the table holds, the log lacks a later one.
            secondsByPath.set(
                path, announces(path) && hasLabelsOf(slot, path) ? (int) (time / 1000) : 0);
          }
        }
      }
    }
  }

  private boolean announces(int path) {
    if (!reader.announces() || paths.received(path) == 0) {
      return false;
    }
    AttributeSet sent = reader.attributes();
    paths.attributeTable().read(paths.received(path), held);
    return Arrays.equals(
        sent.array(), sent.start(), sent.end(), held.array(), held.start(), held.end());
  }

  private boolean hasLabelsOf(int slot, int path) {
    Bytes sent = reader.nlri().payload;
    if (paths.payload(path) == 0) { // Most paths have none, and reading them reads the key too.
      return sent.isEmpty();
    }
    paths.read(prefixBySlot.get(slot), paths.payload(path), nlri);
    return Arrays.equals(
        sent.array(), 0, sent.size(), nlri.payload.array(), 0, nlri.payload.size());
  }

  /** In milliseconds, to the second; zero if the log lacks the announcement. */
  long of(int path) {
    return 1000 * Integer.toUnsignedLong(secondsByPath.get(path));
  }
}
