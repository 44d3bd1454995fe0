package io.heliostat.export;

import io.heliostat.rib.AttributeTable;
import io.heliostat.wire.AttributeSet;
import it.unimi.dsi.fastutil.ints.IntOpenHashSet;
import it.unimi.dsi.fastutil.ints.IntSet;
import it.unimi.dsi.fastutil.longs.Long2ObjectOpenHashMap;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import java.util.List;
import java.util.function.IntConsumer;

/**
 * The entries of a Loc-RIB by route target, and the update groups that want each target. With it,
 * work follows what peers import and not the size of the table.
 */
final class TargetIndex {
  private static final class Target {
    final IntSet entries = new IntOpenHashSet(2);
    List<UpdateGroup> wantedBy = List.of();
    long asOf = -1;
  }

  private final Long2ObjectOpenHashMap<Target> targets = new Long2ObjectOpenHashMap<>();
  private final AttributeTable attributes;
  private final List<UpdateGroup> groups;
  private final AttributeSet window = new AttributeSet();
  private final LongArrayList found = new LongArrayList();
  private long version;

  TargetIndex(AttributeTable attributes, List<UpdateGroup> groups) {
    this.attributes = attributes;
    this.groups = groups;
  }

  /** A group has come or gone, or has another filter. */
  void groupsChanged() {
    version++;
  }

  /** Files an entry anew, and tells the filtered groups that wanted it before or want it now. */
  void changed(int entry, int oldAttributes, int newAttributes, int oldRouter) {
    findTargets(oldAttributes);
    for (int i = 0; i < found.size(); i++) {
      Target target = targets.get(found.getLong(i));
      if (target != null) {
        tell(found.getLong(i), target, entry, oldRouter);
        target.entries.remove(entry);
        if (target.entries.isEmpty()) {
          targets.remove(found.getLong(i));
        }
      }
    }
    findTargets(newAttributes);
    for (int i = 0; i < found.size(); i++) {
      Target target = targets.computeIfAbsent(found.getLong(i), unused -> new Target());
      tell(found.getLong(i), target, entry, oldRouter);
      target.entries.add(entry);
    }
  }

  boolean matches(TargetFilter filter, int id) {
    return filter.matches(attributes.read(id, window));
  }

  private void findTargets(int id) {
    found.clear();
    if (id != 0) {
      TargetFilter.anyTarget(attributes.read(id, window), target -> !found.add(target));
    }
  }

  private void tell(long value, Target target, int entry, int oldRouter) {
    if (target.asOf != version) {
      target.asOf = version;
      target.wantedBy =
          groups.stream().filter(group -> !group.hearsEverything() && group.hears(value)).toList();
    }
    for (int i = 0; i < target.wantedBy.size(); i++) {
      target.wantedBy.get(i).state.changed(entry, oldRouter);
    }
  }

  /**
   * Visits the entries with a target that one filter has and the other lacks. Neither is the
   * default.
   */
  void difference(TargetFilter a, TargetFilter b, IntConsumer visitor) {
    LongArrayList suspects = new LongArrayList();
    if (a.partial().equals(b.partial())) {
      suspects.addAll(a.whole());
      suspects.addAll(b.whole());
    } else {
      suspects.addAll(targets.keySet());
    }
    for (int i = 0; i < suspects.size(); i++) {
      long value = suspects.getLong(i);
      Target target = targets.get(value);
      if (target != null && a.matches(value) != b.matches(value)) {
        target.entries.forEach(visitor);
      }
    }
  }
}
