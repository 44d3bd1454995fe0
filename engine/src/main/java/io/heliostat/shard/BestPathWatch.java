package io.heliostat.shard;

import com.google.common.collect.BiMap;
import com.google.common.collect.HashBiMap;
import io.heliostat.decision.Decision;
import io.heliostat.decision.LocRib;
import io.heliostat.decision.Viewpoint;
import io.heliostat.export.Exports;
import io.heliostat.family.Nlri;
import io.heliostat.rib.Paths;
import io.heliostat.rib.Rib;
import io.heliostat.rib.RouteTable;
import io.heliostat.rib.Source;
import io.heliostat.storage.Bits;
import io.heliostat.storage.IntPages;
import io.heliostat.wire.AttributeSet;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Reports the changes of a table's best paths, as the reflector itself sees them. It keeps a
 * Loc-RIB of its own to tell them by, so a shard has one only while somebody listens.
 */
public final class BestPathWatch {
  /** Called on the shard's thread, and must not block. */
  public interface Listener {
    /** The table has been read, and every change from now on is reported. */
    void ready();

    void changed(List<BestPathChange> changes);
  }

  /** A round can touch a whole table, which is not to be held as objects all at once. */
  private static final int BATCH = 1024;

  private final Rib rib;
  private final Listener listener;
  private final List<Part> parts;
  private final Nlri nlri = new Nlri();
  private final AttributeSet window = new AttributeSet();
  private final List<BestPathChange> changes = new ArrayList<>();
  private final BiMap<InetAddress, Integer> peers = HashBiMap.create();
  private boolean ready;
  private long now;

  BestPathWatch(Rib rib, Listener listener) {
    this.rib = rib;
    this.listener = listener;
    Viewpoint viewpoint = Exports.viewpoint(rib.topology(), List.of(), 0);
    this.parts = rib.routes().tables().stream().map(table -> new Part(table, viewpoint)).toList();
  }

  void rulesChanged() {
    Viewpoint viewpoint = Exports.viewpoint(rib.topology(), List.of(), 0);
    for (Part part : parts) {
      part.decision = new Decision(part.paths, viewpoint.costs());
      part.routes.setCosts(viewpoint.costs());
    }
  }

  /** Call before the table's batch ends. True if there is more to work out. */
  boolean update(int effort, long time) {
    now = time;
    boolean settled = true;
    for (Part part : parts) {
      part.routes.update(part.touched, effort);
      settled &= part.routes.isSettled();
    }
    flush();
    if (!ready && settled) {
      ready = true;
      listener.ready();
    }
    return !settled;
  }

  /** The watch on one partition. */
  private final class Part {
    final Paths paths;
    final Bits touched;
    final LocRib routes;
    Decision decision;

    /** For each prefix, the number of the peer that sent its best path. */
    private final IntPages senders = new IntPages();

    Part(RouteTable table, Viewpoint viewpoint) {
      this.paths = table.paths();
      this.touched = table.touched();
      this.decision = new Decision(paths, viewpoint.costs());
      this.routes =
          new LocRib(
              paths, viewpoint, (prefix, old, payload, origin) -> note(prefix, old, payload));
    }

    private void note(int prefix, int oldAttributes, int oldPayload) {
      int path = decision.best(prefix);
      int oldSender = senders.get(prefix);
      senders.set(prefix, path == 0 ? 0 : numberOf(paths.source(path).session().address()));
      if (!ready) {
        return;
      }
      paths.read(prefix, oldPayload, nlri);
      BestPathChange.Former former =
          oldAttributes == 0
              ? null
              : new BestPathChange.Former(
                  nlri.payload.toArray(),
                  copy(oldAttributes),
                  Objects.requireNonNull(peers.inverse().get(oldSender)));
      paths.read(prefix, path == 0 ? 0 : paths.payload(path), nlri);
      changes.add(new BestPathChange(now, paths.family(), nlri.key.toArray(), former, best(path)));
      if (changes.size() == BATCH) {
        flush();
      }
    }

    private BestPathChange.@Nullable Best best(int path) {
      if (path == 0) {
        return null;
      }
      Source source = paths.source(path);
      return new BestPathChange.Best(
          nlri.payload.toArray(),
          copy(paths.attributes(path)),
          source.session().address(),
          source.tenure().reflector(),
          paths.pathId(path),
          RouteSearch.freshness(source));
    }

    private byte[] copy(int attributes) {
      AttributeSet set = paths.attributeTable().read(attributes, window);
      return Arrays.copyOfRange(set.array(), set.start(), set.end());
    }
  }

  private int numberOf(InetAddress peer) {
    return peers.computeIfAbsent(peer, added -> peers.size());
  }

  private void flush() {
    if (!changes.isEmpty()) {
      listener.changed(List.copyOf(changes));
      changes.clear();
    }
  }
}
