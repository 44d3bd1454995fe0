package io.heliostat.forecast;

import io.heliostat.audit.Difference;
import io.heliostat.audit.Tables;
import io.heliostat.config.Configuration;
import io.heliostat.event.RibEvent;
import io.heliostat.export.DefaultRoute;
import io.heliostat.export.ExportProfile;
import io.heliostat.export.TargetFilter;
import io.heliostat.family.Family;
import io.heliostat.family.Nlri;
import io.heliostat.forecast.Forecast.Effect;
import io.heliostat.forecast.Forecast.RouteEffect;
import io.heliostat.forecast.Forecast.SessionEffect;
import io.heliostat.net.Addresses;
import io.heliostat.net.Bytes;
import io.heliostat.rib.Rib;
import io.heliostat.settings.RoutingSettings;
import io.heliostat.shard.PrefixOrder;
import io.heliostat.shard.RouteSelector;
import io.heliostat.view.RouteQuery;
import io.heliostat.view.TableMemory;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.LongPredicate;
import java.util.function.ObjDoubleConsumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Makes one {@link Forecast}. It leaves the tables as they are, and copies one at a time. */
public final class WhatIf {
  /** Hears of each route that some sessions of one group would gain, lose or see changed. */
  public interface Listing {
    void accept(String group, List<Peering> sessions, Difference difference);
  }

  /**
   * What is asked.
   *
   * @param nodes those that would run the configuration
   * @param routes which routes count, as a peer sees them before or afterwards
   * @param hasRoom whether so many more bytes may be taken
   * @param progress hears of each step, and the share of it that is done
   */
  public record Question(
      Configuration configuration,
      Predicate<String> nodes,
      RouteQuery routes,
      LongPredicate hasRoom,
      ObjDoubleConsumer<String> progress,
      @Nullable Listing listing) {}

  private record Present(FrozenTable table, Iterable<RibEvent> image, long bytes) {}

  private final Question question;
  private final Configuration next;
  private final Tables tables;
  private final Caveats caveats = new Caveats();
  private final Fates rules;
  private final Map<Peering, Fate> fates = new LinkedHashMap<>();
  private final List<RouteEffect> routes = new ArrayList<>();
  private final List<String> gaps = new ArrayList<>();

  /** Null until the table of memberships has been compared. */
  private @Nullable Map<Peering, TargetFilter> filtersBefore;

  private Map<Peering, TargetFilter> filtersAfter = Map.of();

  private WhatIf(Question question, Tables tables, Handshakes handshakes) {
    this.question = question;
    this.next = question.configuration;
    this.tables = tables;
    RoutingSettings routing =
        tables.families().stream()
            .flatMap(
                family -> tables.read(family, rib -> Optional.ofNullable(rib.routing())).stream())
            .findFirst()
            .orElse(next.routing());
    this.rules = new Fates(next, routing, handshakes, caveats);
  }

  /** {@code missing} are the families in use whose tables could not be had. */
  public static Forecast forecast(
      Question question, Tables tables, Set<Family> missing, Handshakes handshakes) {
    WhatIf run = new WhatIf(question, tables, handshakes);
    for (ServedSession session : ServedSession.in(tables)) {
      boolean applies = question.nodes.test(session.tenure().node());
      run.fates.put(
          session.peering(), applies ? run.rules.of(session) : run.rules.untouched(session));
    }
    // Memberships first, as they decide what the VPN families send.
    Set<Family> families =
        new TreeSet<>(
            Comparator.comparing((Family each) -> each != Family.RTC)
                .thenComparing(Comparator.naturalOrder()));
    families.addAll(tables.families());
    run.fates.values().forEach(fate -> families.addAll(fate.families().keySet()));
    families.removeAll(missing);
    families.forEach(run::compare);
    List<String> notices = new ArrayList<>(run.caveats.sentences());
    if (handshakes.down() > 0) {
      notices.add("sessions that are down now are left out; there are " + handshakes.down());
    }
    run.routes.sort(Comparator.comparing(RouteEffect::group).thenComparing(RouteEffect::family));
    return new Forecast(run.sessions(), run.routes, notices, run.gaps);
  }

  private List<SessionEffect> sessions() {
    return fates.values().stream()
        .filter(fate -> fate.effect() != Effect.NONE)
        .map(
            fate ->
                new SessionEffect(
                    fate.now().peering(),
                    fate.now().tenure().node(),
                    fate.group(),
                    fate.effect(),
                    fate.reason()))
        .toList();
  }

  private Present present(Rib rib) {
    TableMemory memory = rib.routes().memory(rib.pathCount());
    return new Present(
        FrozenTable.of(rib, Objects.requireNonNullElse(rib.routing(), next.routing())),
        rib.image(),
        memory.prefixBytes() + memory.pathBytes() + memory.attributeBytes());
  }

  private void compare(Family family) {
    boolean wanted = new RouteSelector(family, question.routes).concernsFamily();
    if (!wanted && family != Family.RTC) {
      return;
    }
    Present present =
        tables.families().contains(family)
            ? tables.read(family, this::present)
            : present(new Rib(family));
    NextTable builder = new NextTable(family, next, rules, fates, question.nodes);
    boolean rebuilt = builder.differsFrom(present.table);
    // Rewritten attributes and the order of the prefixes take room too.
    if (rebuilt && !question.hasRoom.test(2 * present.bytes)) {
      gaps.add(
          "the %s routes were not compared, as this node has too little free memory for a copy of the table; 'heliostat audit what-if' does it on your machine"
              .formatted(family));
      return;
    }
    question.progress.accept("comparing " + family, 0);
    FrozenTable before = present.table;
    FrozenTable after =
        rebuilt ? builder.build(before, present.image) : builder.withNewRules(before);
    if (family == Family.RTC) {
      filtersBefore = before.filters();
      filtersAfter = after.filters();
    }
    Map<Cohort.Profiles, List<Cohort.Member>> members = wanted ? members(before) : Map.of();
    List<Cohort> cohorts = new ArrayList<>();
    members.forEach(
        (profiles, some) ->
            cohorts.add(
                new Cohort(
                    profiles,
                    some,
                    before,
                    profiles.reconfigured() ? after : after.with(before.topology()),
                    question)));
    if (rebuilt || !cohorts.stream().allMatch(Cohort::keepsItsTerms)) {
      walk(before, after, cohorts);
    }
    report(family, members.values().stream().flatMap(List::stream).toList());
  }

  private Map<Cohort.Profiles, List<Cohort.Member>> members(FrozenTable present) {
    Family family = present.paths().family();
    Map<Cohort.Profiles, List<Cohort.Member>> members = new LinkedHashMap<>();
    InetAddress receiver = question.routes.advertisedTo();
    boolean lacksMemberships = false;
    for (Fate fate : fates.values()) {
      Peering peering = fate.now().peering();
      ExportProfile was =
          Optional.ofNullable(fate.now().families().get(family))
              .map(ServedSession.InFamily::profile)
              .orElse(null);
      ExportProfile is =
          Optional.ofNullable(fate.families().get(family)).map(Fate.Next::profile).orElse(null);
      boolean constrained = (was != null && was.constrained()) || (is != null && is.constrained());
      if ((was == null && is == null)
          || (receiver != null && !receiver.equals(peering.address()))
          || (constrained && fate.gainsConstraint())) {
        continue;
      } else if (constrained && filtersBefore == null) {
        lacksMemberships = true;
        continue;
      }
      String node = fate.now().tenure().node();
      int router = fate.now().any().router();
      Cohort.Profiles profiles =
          new Cohort.Profiles(
              present.policies().of(node).id(),
              question.nodes.test(node),
              was,
              was == null ? 0 : was.receiver(family, router),
              is,
              is == null ? 0 : is.receiver(family, router));
      members
          .computeIfAbsent(profiles, unused -> new ArrayList<>())
          .add(
              new Cohort.Member(
                  fate,
                  filter(was, Objects.requireNonNullElse(filtersBefore, Map.of()), peering),
                  filter(is, filtersAfter, peering)));
    }
    if (lacksMemberships) {
      gaps.add(
          "the "
              + family
              + " routes of peers with rtc were not compared, for lack of the rtc table");
    }
    return members;
  }

  private static TargetFilter filter(
      @Nullable ExportProfile profile, Map<Peering, TargetFilter> filters, Peering peering) {
    return profile != null && profile.constrained()
        ? filters.getOrDefault(peering, TargetFilter.NOTHING)
        : TargetFilter.EVERYTHING;
  }

  /** Both tables in order of prefix. A peer may have a default route that neither holds. */
  private void walk(FrozenTable before, FrozenTable after, List<Cohort> all) {
    Family family = before.paths().family();
    String step = "comparing " + family;
    List<Cohort> retuned = all.stream().filter(cohort -> !cohort.keepsItsTerms()).toList();
    int[] left = before.search().prefixes().toArray();
    int[] right =
        before.search().equals(after.search()) ? left : after.search().prefixes().toArray();
    Nlri one = new Nlri();
    Nlri other = new Nlri();
    Bytes defaultKey = new Bytes().put(DefaultRoute.key());
    boolean defaultIsDue = family == Family.IPV4_UNICAST || family == Family.IPV6_UNICAST;
    for (int i = 0, j = 0; i < left.length || j < right.length; ) {
      if (i < left.length) {
        before.paths().read(left[i], 0, one);
      }
      if (j < right.length) {
        after.paths().read(right[j], 0, other);
      }
      int order =
          i == left.length ? 1 : j == right.length ? -1 : PrefixOrder.compare(one.key, other.key);
      boolean isDefault =
          defaultIsDue && PrefixOrder.compare((order <= 0 ? one : other).key, defaultKey) == 0;
      defaultIsDue &= !isDefault;
      int old = order <= 0 ? left[i++] : 0;
      int now = order >= 0 ? right[j++] : 0;
      for (Cohort cohort : before.candidates(old) == after.candidates(now) ? retuned : all) {
        cohort.compare(old, now, isDefault);
      }
      question.progress.accept(step, (double) (i + j) / (left.length + right.length));
    }
    for (Cohort cohort : all) {
      if (defaultIsDue) {
        cohort.compare(0, 0, true);
      }
      cohort.settle();
    }
  }

  /** Peers that see the same share a row, and then so do reflectors with the same such peers. */
  private void report(Family family, List<Cohort.Member> members) {
    Map<RouteEffect, List<InetAddress>> peersOf = new LinkedHashMap<>();
    for (Cohort.Member member : members) {
      Peering peering = member.fate().now().peering();
      RouteEffect row =
          new RouteEffect(
              family,
              member.fate().group(),
              List.of(peering.reflector()),
              List.of(),
              member.gained().amount(),
              member.lost().amount(),
              member.changed().amount());
      peersOf.computeIfAbsent(row, unused -> new ArrayList<>()).add(peering.address());
    }
    Map<RouteEffect, List<String>> reflectorsOf = new LinkedHashMap<>();
    peersOf.forEach(
        (row, peers) ->
            reflectorsOf
                .computeIfAbsent(
                    row.of(List.of(), peers.stream().sorted(Addresses.ORDER).toList()),
                    unused -> new ArrayList<>())
                .addAll(row.reflectors()));
    reflectorsOf.forEach(
        (row, names) -> routes.add(row.of(names.stream().sorted().toList(), row.peers())));
  }
}
