package io.heliostat.feed;

import io.heliostat.family.Family;
import io.heliostat.family.Nlri;
import io.heliostat.net.Bytes;
import io.heliostat.wire.AttributeSet;
import io.heliostat.wire.Message;
import io.heliostat.wire.UpdatePacker;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Gathers changes, and packs those with equal attributes into the same UPDATEs. */
final class Outbox {
  /** More than the fixed fields of an UPDATE and the framing of one NLRI. */
  private static final int OVERHEAD_BYTES = Message.HEADER + 64;

  /** Without attributes, withdrawals. */
  private record Run(Family family, @Nullable Octets attributes) {}

  private record Route(Family family, Octets key, int pathId) {}

  private record Change(Route route, byte[] payload) {}

  private final Terms terms;
  private final Bytes out = new Bytes();
  private final Map<Family, UpdatePacker> packers = new EnumMap<>(Family.class);
  private final Nlri nlri = new Nlri();
  private Map<Run, List<Change>> runs = new LinkedHashMap<>();
  private Set<Route> waiting = new HashSet<>();
  private long announcements;
  private long withdrawals;

  Outbox(Terms terms) {
    this.terms = terms;
  }

  /** Whether the route fits a message of its own. */
  boolean fits(Family family, AttributeSet attributes, Nlri route) {
    int size = attributes.size() + route.key.size() + route.payload.size();
    if (size + OVERHEAD_BYTES <= terms.maxLength()) {
      return true;
    }
    UpdatePacker trial = packer(family, new Bytes());
    trial.announcing(attributes);
    return trial.add(route, 0);
  }

  void announce(Family family, Octets key, RecordedPath path) {
    announcements++;
    add(new Run(family, path.attributes()), key, path.id(), path.payload());
  }

  void withdraw(Family family, Octets key, int pathId) {
    withdrawals++;
    add(new Run(family, null), key, pathId, new byte[0]);
  }

  private void add(Run run, Octets key, int pathId, byte[] payload) {
    Route route = new Route(run.family(), key, terms.pathIds().contains(run.family()) ? pathId : 0);
    if (!waiting.add(route)) { // Packing reorders, which two changes of one route must not suffer.
      pack();
      waiting.add(route);
    }
    runs.computeIfAbsent(run, first -> new ArrayList<>()).add(new Change(route, payload));
  }

  int waiting() {
    return waiting.size();
  }

  /** Appends what is waiting to {@link #messages}. */
  void pack() {
    runs.forEach(this::pack);
    // New ones, because clearing takes as long as the largest batch so far.
    runs = new LinkedHashMap<>();
    waiting = new HashSet<>();
  }

  private void pack(Run run, List<Change> changes) {
    UpdatePacker packer = packers.computeIfAbsent(run.family(), family -> packer(family, out));
    if (run.attributes() == null) {
      packer.withdrawing();
    } else {
      byte[] set = run.attributes().bytes();
      packer.announcing(new AttributeSet().wrap(set, 0, set.length));
    }
    for (Change change : changes) {
      nlri.key.clear().put(change.route().key().bytes());
      nlri.payload.clear().put(change.payload());
      packer.add(nlri, change.route().pathId());
    }
    packer.flush();
  }

  private UpdatePacker packer(Family family, Bytes into) {
    return new UpdatePacker(family, terms.maxLength(), terms.pathIds().contains(family), into);
  }

  /** Whole messages. The caller sends and clears them. */
  Bytes messages() {
    return out;
  }

  long announcements() {
    return announcements;
  }

  long withdrawals() {
    return withdrawals;
  }
}
