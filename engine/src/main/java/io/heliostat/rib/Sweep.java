package io.heliostat.rib;

import io.heliostat.family.Nlri;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * Walks the table in slices for sources whose standing has changed. It removes what is gone,
 * applies import policy anew to the rest, and marks their prefixes as touched. One walk serves any
 * number of sources, so a thousand sessions that drop together cost little more than one.
 */
final class Sweep {
  private final RouteTable table;
  private final Paths paths;
  private final Set<Source> waiting = new LinkedHashSet<>();
  private final List<Source> current = new ArrayList<>();
  private final Nlri nlri = new Nlri();
  private int cursor;

  Sweep(RouteTable table) {
    this.table = table;
    this.paths = table.paths();
  }

  void add(Source source) {
    if (!source.isEmpty()) {
      waiting.add(source);
    }
  }

  boolean isIdle() {
    return current.isEmpty() && waiting.isEmpty();
  }

  /** Does about {@code effort} paths' worth of work. Passing over a path is an eighth of that. */
  void step(int effort, Importer importer) {
    if (current.isEmpty()) {
      current.addAll(waiting);
      waiting.clear();
      current.forEach(source -> source.sweeping = true);
      cursor = 1;
    }
    for (int left = effort * 8; left > 0 && cursor < paths.slots.limit(); cursor++, left--) {
      if (paths.prefix(cursor) != 0 && paths.source(cursor).sweeping) {
        visit(cursor, paths.source(cursor), importer);
        left -= 7;
      }
    }
    if (cursor == paths.slots.limit()) {
      current.forEach(source -> source.sweeping = false);
      current.clear();
    }
  }

  private void visit(int path, Source source, Importer importer) {
    int received = paths.received(path);
    if (source.phase == Phase.GONE || (received == 0 && source.settled)) {
      table.remove(path, source);
      return;
    }
    if (received != 0) {
      paths.read(paths.prefix(path), paths.payload(path), nlri);
      importer.begin(source, received);
      table.setAttributes(path, received, importer.attributesFor(nlri));
      importer.end();
    }
    table.touched().add(paths.prefix(path));
  }
}
