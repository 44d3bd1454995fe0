package io.heliostat.rib;

import static io.heliostat.rib.Paths.RARE_ROW;
import static io.heliostat.rib.Paths.ROW;

import io.heliostat.event.RouteBatch;
import io.heliostat.event.SessionState;
import io.heliostat.event.TenureId;
import io.heliostat.family.Family;
import io.heliostat.net.Bytes;
import io.heliostat.storage.Bits;
import io.heliostat.storage.BlobPool;
import io.heliostat.storage.Hashes;
import io.heliostat.storage.IntPages;
import io.heliostat.storage.KeyTable;
import io.heliostat.storage.Slots;
import io.heliostat.view.TableMemory;
import java.util.ArrayList;
import java.util.function.IntToLongFunction;

/** Writes the rows that {@link Paths} reads, and notes which prefixes it has touched. */
public final class RouteTable {
  private final Paths paths;
  private final BlobPool attributeSets;
  private final RouteBatch batch;
  private final Slots sourceIds = new Slots();
  private final Bits touched = new Bits();

  /** Prefixes without a path. Their keys stay while a peer has yet to be sent the withdrawal. */
  private final Bits vacant = new Bits();

  private int prefixCount;

  RouteTable(Family family) {
    paths =
        new Paths(
            family,
            new KeyTable(),
            new IntPages(),
            new IntPages(),
            new IntPages(),
            new Slots(),
            new AttributeTable(),
            new Payloads(new BlobPool()),
            new ArrayList<>());
    attributeSets = paths.attributes.pool;
    batch = new RouteBatch(family.format());
  }

  public Paths paths() {
    return paths;
  }

  /** The prefix with this key, or zero. */
  public int find(byte[] key) {
    return paths.keys.find(new Bytes().put(key), false);
  }

  public int prefixCount() {
    return prefixCount;
  }

  /** The prefixes whose paths have changed since {@link #endBatch}. */
  public Bits touched() {
    return touched;
  }

  /** Call once every reader has seen {@link #touched}: ids of unused attributes become free. */
  public void endBatch() {
    touched.clear();
    attributeSets.recycle();
    paths.payloads.recycle();
  }

  Source addSource(TenureId tenure, SessionState state, Phase phase) {
    Source source = new Source(sourceIds.allocate(), tenure, state, phase);
    while (paths.sources.size() <= source.id) {
      paths.sources.add(null);
    }
    paths.sources.set(source.id, source);
    return source;
  }

  /** For a source that has no rows left. */
  void removeSource(Source source) {
    paths.sources.set(source.id, null);
    sourceIds.release(source.id);
  }

  void apply(Source source, byte[] routes, Importer importer) {
    batch.open(routes, source.session().pathIds());
    while (batch.nextRun()) {
      if (batch.announces()) {
        int received = paths.attributes.intern(batch.attributes());
        importer.begin(source, received);
        while (batch.nextRoute()) {
          put(source, received, importer.attributesFor(batch.nlri()));
        }
        importer.end();
        attributeSets.release(received);
      } else {
        while (batch.nextRoute()) {
          withdraw(source);
        }
      }
    }
  }

  private void withdraw(Source source) {
    if (!source.settled) {
      put(source, 0, 0);
      return;
    }
    int path = pathOf(paths.keys.find(batch.nlri().key, false), source);
    if (path != 0) {
      source.digest -= digest(path);
      remove(path, source);
    }
  }

  private void put(Source source, int received, int attributes) {
    int prefix = paths.keys.find(batch.nlri().key, true);
    int path = pathOf(prefix, source);
    if (path == 0) {
      path = link(prefix, source);
    } else {
      source.digest -= digest(path);
      empty(path, source);
    }
    if (received == 0) {
      source.withdrawals++;
    } else {
      source.paths++;
      setAttributes(path, received, attributes);
      paths.rare.set(path * RARE_ROW + Paths.PAYLOAD, paths.payloads.intern(batch.nlri().payload));
      source.digest += digest(path);
    }
    touched.add(prefix);
  }

  private int pathOf(int prefix, Source source) {
    int path = paths.first(prefix);
    while (path != 0
        && (paths.sourceId(path) != source.id || paths.pathId(path) != batch.pathId())) {
      path = paths.next(path);
    }
    return path;
  }

  /** The share in its source's digest of the path that the batch is at. */
  private long digest(int path) {
    int received = paths.received(path);
    if (received == 0) {
      return 0;
    }
    long content =
        (long) attributeSets.fingerprint(received) << 32
            | Integer.toUnsignedLong(paths.payloads.fingerprint(paths.payload(path)));
    Bytes key = batch.nlri().key;
    return Hashes.of(content * 31 + Hashes.mix(batch.pathId()), key.array(), 0, key.size());
  }

  private int link(int prefix, Source source) {
    int path = paths.slots.allocate();
    int first = paths.first(prefix);
    if (first == 0) {
      prefixCount++;
      vacant.take(prefix);
    }
    paths.rows.set(path * ROW + Paths.PREFIX, prefix);
    paths.rows.set(path * ROW + Paths.NEXT, first);
    paths.rows.set(path * ROW + Paths.SOURCE, source.id);
    paths.rare.set(path * RARE_ROW + Paths.PATH_ID, batch.pathId());
    paths.heads.set(prefix, path);
    return path;
  }

  /** Replaces a path's two attribute ids, either of which may be zero. */
  void setAttributes(int path, int received, int attributes) {
    int separate = received == attributes ? 0 : received;
    swapReference(paths.rows, path * ROW + Paths.ATTRIBUTES, attributes);
    swapReference(paths.rare, path * RARE_ROW + Paths.RECEIVED, separate);
  }

  private void swapReference(IntPages column, int index, int id) {
    int old = column.get(index);
    if (old != id) {
      if (id != 0) {
        attributeSets.retain(id);
      }
      if (old != 0) {
        attributeSets.release(old);
      }
      column.set(index, id);
    }
  }

  private void empty(int path, Source source) {
    if (paths.received(path) == 0) {
      source.withdrawals--;
      return;
    }
    source.paths--;
    setAttributes(path, 0, 0);
    paths.payloads.release(paths.payload(path));
    paths.rare.set(path * RARE_ROW + Paths.PAYLOAD, 0);
  }

  void remove(int path, Source source) {
    empty(path, source);
    int prefix = paths.prefix(path);
    int before = paths.first(prefix);
    if (before == path) {
      paths.heads.set(prefix, paths.next(path));
      if (paths.next(path) == 0) {
        prefixCount--;
        vacant.add(prefix);
      }
    } else {
      while (paths.next(before) != path) {
        before = paths.next(before);
      }
      paths.rows.set(before * ROW + Paths.NEXT, paths.next(path));
    }
    paths.rows.set(path * ROW + Paths.PREFIX, 0);
    paths.slots.release(path);
    touched.add(prefix);
  }

  /**
   * Forgets up to about {@code most} prefixes that have no path. Call only after {@link #endBatch}.
   *
   * @param needed for a word of {@link Bits}, the prefixes that must stay
   */
  public void reclaim(IntToLongFunction needed, int most) {
    for (int word = vacant.nextWord(0);
        word != Bits.NONE && most > 0;
        word = vacant.nextWord(word + 1)) {
      long free = vacant.word(word) & ~needed.applyAsLong(word);
      vacant.removeWord(word, free);
      for (; free != 0; free &= free - 1, most--) {
        paths.keys.remove(word << 6 | Long.numberOfTrailingZeros(free));
      }
    }
  }

  public int vacantCount() {
    return vacant.size();
  }

  public TableMemory memory(long pathCount) {
    return new TableMemory(
        paths.family(),
        prefixCount,
        pathCount,
        attributeSets.count(),
        paths.keys.heapBytes() + paths.heads.heapBytes(),
        paths.rows.heapBytes() + paths.rare.heapBytes(),
        paths.attributes.heapBytes() + paths.payloads.heapBytes());
  }

  /** The size of all distinct attribute sets together. */
  long attributeBytes() {
    return attributeSets.bytes();
  }
}
