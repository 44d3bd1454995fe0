package io.heliostat.forecast;

import io.heliostat.audit.Difference;
import io.heliostat.export.ExportProfile;
import io.heliostat.export.TargetFilter;
import io.heliostat.forecast.Outgoing.Item;
import io.heliostat.forecast.Outgoing.Reach;
import io.heliostat.view.Route;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The sessions that share a profile now and would share one afterwards. Each route is worked out
 * once for all of them, and who gets it once for all routes of one sender and the same targets.
 */
final class Cohort {
  private static final int EXAMPLES = 5;

  /** Of the cached splits together. */
  private static final int MOST_BITS = 1 << 25;

  /**
   * The profiles are null where the session lacks the family.
   *
   * @param policies the id of those that its node has now
   * @param reconfigured whether its node would take the new configuration
   */
  record Profiles(
      String policies,
      boolean reconfigured,
      @Nullable ExportProfile before,
      int receiverBefore,
      @Nullable ExportProfile after,
      int receiverAfter) {}

  /** One session, and what it would see. */
  record Member(
      Fate fate, TargetFilter before, TargetFilter after, Count gained, Count lost, Count changed) {
    Member(Fate fate, TargetFilter before, TargetFilter after) {
      this(fate, before, after, new Count(), new Count(), new Count());
    }
  }

  /** Routes of one kind. */
  static final class Count {
    private long routes;
    private final List<String> examples = new ArrayList<>(0);

    private void add(long more, List<String> names) {
      routes += more;
      for (int i = 0; i < names.size() && examples.size() < EXAMPLES; i++) {
        examples.add(names.get(i));
      }
    }

    Forecast.Amount amount() {
      return new Forecast.Amount(routes, List.copyOf(examples));
    }
  }

  /** The last two say whether the route passes the question's filters. */
  private record Kind(
      @Nullable Reach before,
      @Nullable Reach after,
      boolean same,
      boolean wantedBefore,
      boolean wantedAfter) {}

  /** The members that gain, lose or see changed each route of one kind. */
  private record Split(BitSet gain, BitSet lose, BitSet change, Count count) {}

  private final Profiles profiles;
  private final List<Member> members;
  private final @Nullable Outgoing before;
  private final @Nullable Outgoing after;
  private final boolean keepsFilters;
  private final boolean keepsRules;
  private final WhatIf.@Nullable Listing listing;
  private final Map<Kind, Split> splits = new LinkedHashMap<>();

  Cohort(
      Profiles profiles,
      List<Member> members,
      FrozenTable present,
      FrozenTable next,
      WhatIf.Question question) {
    this.profiles = profiles;
    this.members = members;
    this.listing = question.listing();
    String node = members.get(0).fate.now().tenure().node();
    ExportProfile was = profiles.before;
    ExportProfile wanted = profiles.after;
    before =
        was == null
            ? null
            : new Outgoing(present, node, was, profiles.receiverBefore, question.routes());
    after =
        wanted == null
            ? null
            : new Outgoing(next, node, wanted, profiles.receiverAfter, question.routes());
    keepsFilters = members.stream().allMatch(member -> member.before.equals(member.after));
    keepsRules =
        was != null
            && was.equals(wanted)
            && present.routing().equals(next.routing())
            && present
                .policies()
                .of(node)
                .chain(was.policy())
                .equals(next.policies().of(node).chain(was.policy()))
            && present.topology().topology().equals(next.topology().topology())
            && present.topology().location().equals(next.topology().location());
  }

  /** Whether only a prefix whose paths change can look different to it. */
  boolean keepsItsTerms() {
    return keepsRules && keepsFilters;
  }

  /** Takes one prefix, by its number in each table or zero. */
  void compare(int inPresent, int inNext, boolean isDefault) {
    List<Item> old = before == null ? List.of() : before.of(inPresent, isDefault);
    Map<Integer, Item> unpaired = new LinkedHashMap<>();
    old.forEach(item -> unpaired.put(nameOf(item), item));
    for (Item item : after == null ? List.<Item>of() : after.of(inNext, isDefault)) {
      compare(unpaired.remove(nameOf(item)), item);
    }
    unpaired.values().forEach(item -> compare(item, null));
  }

  /** A session that starts or stops ADD-PATH has no identifiers in common with its past. */
  private int nameOf(Item item) {
    boolean alike =
        profiles.before == null
            || profiles.after == null
            || (profiles.before.paths() == 0) == (profiles.after.paths() == 0);
    return alike ? item.pathId() : item.identity();
  }

  private void compare(@Nullable Item old, @Nullable Item now) {
    Reach from = old == null ? null : old.reach();
    Reach to = now == null ? null : now.reach();
    boolean same = old != null && now != null && old.looksLike(now);
    if (same && keepsFilters && Objects.equals(from, to)) {
      return;
    }
    Kind kind = new Kind(from, to, same, isWanted(before, old), isWanted(after, now));
    if (!kind.wantedBefore && !kind.wantedAfter) {
      return;
    }
    if ((long) splits.size() * (members.size() + 1024) > MOST_BITS) {
      settle();
    }
    Split split = splits.computeIfAbsent(kind, this::split);
    if (listing == null && split.count.examples.size() == EXAMPLES) {
      split.count.add(1, List.of());
      return;
    }
    String reflector = members.get(0).fate.now().peering().reflector();
    Route was = before == null || old == null ? null : before.route(old, reflector);
    Route is = after == null || now == null ? null : after.route(now, reflector);
    split.count.add(1, List.of(new Difference(was, is).route().prefix()));
    list(split.gain, null, is);
    list(split.lose, was, null);
    list(split.change, was, is);
  }

  private static boolean isWanted(@Nullable Outgoing from, @Nullable Item item) {
    return from != null && item != null && from.isWanted(item);
  }

  private Split split(Kind kind) {
    Split split = new Split(new BitSet(0), new BitSet(0), new BitSet(0), new Count());
    for (int i = 0; i < members.size(); i++) {
      Member member = members.get(i);
      int router = member.fate.now().any().router();
      boolean had = kind.before != null && kind.before.includes(router, member.before);
      boolean gets = kind.after != null && kind.after.includes(router, member.after);
      if (!(had && kind.wantedBefore) && !(gets && kind.wantedAfter)) {
        continue;
      }
      if (had != gets) {
        (gets ? split.gain : split.lose).set(i);
      } else if (had && !kind.same) {
        split.change.set(i);
      }
    }
    return split;
  }

  private void list(BitSet chosen, @Nullable Route was, @Nullable Route is) {
    if (listing != null && !chosen.isEmpty()) {
      Map<String, List<Peering>> byGroup = new TreeMap<>();
      for (int i = chosen.nextSetBit(0); i >= 0; i = chosen.nextSetBit(i + 1)) {
        Fate fate = members.get(i).fate;
        byGroup
            .computeIfAbsent(fate.group(), unused -> new ArrayList<>())
            .add(fate.now().peering());
      }
      for (Map.Entry<String, List<Peering>> group : byGroup.entrySet()) {
        listing.accept(group.getKey(), group.getValue(), new Difference(was, is));
      }
    }
  }

  /** Adds what has been compared to the members' counts. */
  void settle() {
    for (Split split : splits.values()) {
      Count count = split.count;
      split.gain.stream().forEach(i -> members.get(i).gained.add(count.routes, count.examples));
      split.lose.stream().forEach(i -> members.get(i).lost.add(count.routes, count.examples));
      split.change.stream().forEach(i -> members.get(i).changed.add(count.routes, count.examples));
    }
    splits.clear();
  }
}
