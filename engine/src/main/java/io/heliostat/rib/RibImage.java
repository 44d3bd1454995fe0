package io.heliostat.rib;

import com.google.common.collect.AbstractIterator;
import com.google.common.collect.Iterators;
import com.google.common.collect.Lists;
import io.heliostat.event.RibEvent;
import io.heliostat.event.RouteBatch;
import io.heliostat.event.SessionState;
import io.heliostat.family.Nlri;
import io.heliostat.net.Bytes;
import io.heliostat.storage.Buckets;
import io.heliostat.wire.AttributeSet;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/**
 * A table or one tenure at one instant, as the events that rebuild it. They are made as they are
 * read, by any thread, while the table goes on changing.
 */
public final class RibImage implements Iterable<RibEvent> {
  private static final int WINDOW = 1 << 15;

  /** So that an event fits a cluster message, with any number of peers. */
  private static final int MOST_SESSIONS = 256;

  private static final int MOST_NLRI_BYTES = 16 * 1024;

  /** Some tenures: the events around their routes, and the ids of their sources. */
  private record Part(List<RibEvent> before, BitSet sources, List<RibEvent> after) {}

  private final Paths paths;
  private final long time;
  private final List<RibEvent> settings;
  private final List<Part> parts;

  /**
   * Whole tenures come newest first, since a newer one can keep an older one's paths from expiring.
   */
  RibImage(
      Paths frozen,
      long time,
      List<RibEvent> settings,
      Collection<Tenure> whole,
      Collection<Tenure> partial) {
    this.paths = frozen;
    this.time = time;
    this.settings = settings;
    this.parts = List.of(part(whole, true, time), part(partial, false, time));
  }

  private static Part part(Collection<Tenure> tenures, boolean whole, long time) {
    Part part = new Part(new ArrayList<>(), new BitSet(), new ArrayList<>());
    for (Tenure tenure : tenures) {
      Collection<Source> sources = tenure.sources.values();
      List<SessionState> states = sources.stream().map(source -> source.state).toList();
      for (List<SessionState> some :
          states.isEmpty() ? List.of(states) : Lists.partition(states, MOST_SESSIONS)) {
        part.before.add(new RibEvent.Restoring(time, tenure.state(), List.copyOf(some)));
      }
      sources.stream()
          .filter(source -> source.phase != Phase.GONE && !source.isEmpty())
          .forEach(source -> part.sources.set(source.id));
      if (whole) {
        part.after.add(new RibEvent.Restored(time, tenure.id));
      }
    }
    return part;
  }

  @Override
  public Iterator<RibEvent> iterator() {
    Iterator<RibEvent> events = settings.iterator();
    for (Part part : parts) {
      Iterator<RibEvent> routes =
          part.sources.isEmpty() ? List.<RibEvent>of().iterator() : new Routes(part.sources);
      events = Iterators.concat(events, part.before.iterator(), routes, part.after.iterator());
    }
    return events;
  }

  /** Walks the rows a window at a time, and writes the paths that share attributes as one run. */
  private final class Routes extends AbstractIterator<RibEvent> {
    private final BitSet sources;
    private final Buckets buckets = new Buckets(WINDOW);
    private final Map<Source, Bytes> batches = new LinkedHashMap<>();
    private final Queue<RibEvent> ready = new ArrayDeque<>();
    private final AttributeSet attributes = new AttributeSet();
    private final Nlri nlri = new Nlri();
    private final Bytes run = new Bytes();
    private int row = 1;

    Routes(BitSet sources) {
      this.sources = sources;
    }

    @Override
    protected @Nullable RibEvent computeNext() {
      while (ready.isEmpty() && row < paths.slots.limit()) {
        buckets.clear();
        for (; row < paths.slots.limit() && !buckets.isFull(); row++) {
          if (paths.prefix(row) != 0 && sources.get(paths.sourceId(row))) {
            buckets.add(paths.sourceId(row), paths.received(row), row);
          }
        }
        for (int bucket = 0; bucket < buckets.count(); bucket++) {
          write(buckets.first(bucket));
        }
        batches.forEach(this::emit);
        batches.clear();
      }
      return ready.isEmpty() ? endOfData() : ready.remove();
    }

    private void write(int firstItem) {
      Source source = paths.source(buckets.value(firstItem));
      int received = paths.received(buckets.value(firstItem));
      Bytes batch = batches.computeIfAbsent(source, unused -> new Bytes(1024));
      for (int item = firstItem; item != Buckets.END; item = buckets.next(item)) {
        int path = buckets.value(item);
        paths.read(paths.prefix(path), paths.payload(path), nlri);
        int mark = run.size();
        if (source.session().pathIds()) {
          run.put32(paths.pathId(path));
        }
        paths.family().format().write(nlri, received == 0, run);
        if (run.size()
            > MOST_NLRI_BYTES) { // Two runs, since one NLRI may all but fill a run's length.
          endRun(source, received, batch, 0, mark);
          endRun(source, received, batch, mark, run.size());
          run.clear();
        }
      }
      endRun(source, received, batch, 0, run.size());
      run.clear();
    }

    private void endRun(Source source, int received, Bytes batch, int from, int to) {
      if (from == to) {
        return;
      }
      if (received == 0) {
        RouteBatch.withdraw(batch, run.array(), from, to);
      } else {
        RouteBatch.announce(
            batch, paths.attributes.read(received, attributes), run.array(), from, to);
      }
      if (batch.size() >= RouteBatch.FULL) {
        emit(source, batch);
      }
    }

    private void emit(Source source, Bytes batch) {
      if (!batch.isEmpty()) {
        ready.add(
            new RibEvent.RestoredRoutes(
                time, source.tenure(), source.session().number(), batch.toArray()));
        batch.clear();
      }
    }
  }
}
