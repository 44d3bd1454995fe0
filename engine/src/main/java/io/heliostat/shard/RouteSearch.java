package io.heliostat.shard;

import com.google.common.collect.AbstractIterator;
import com.google.common.collect.Iterators;
import com.google.common.collect.PeekingIterator;
import com.google.common.collect.Streams;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.heliostat.decision.Decision;
import io.heliostat.decision.PathChoice;
import io.heliostat.event.RibEvent;
import io.heliostat.event.TenureId;
import io.heliostat.export.DefaultRoute;
import io.heliostat.export.ExportProfile;
import io.heliostat.export.Exporter;
import io.heliostat.export.Exports;
import io.heliostat.export.TargetFilter;
import io.heliostat.family.Nlri;
import io.heliostat.family.NlriFormat;
import io.heliostat.net.Bytes;
import io.heliostat.policy.NodePolicies;
import io.heliostat.rib.Paths;
import io.heliostat.rib.Rib;
import io.heliostat.rib.Source;
import io.heliostat.settings.RoutingSettings;
import io.heliostat.view.AttributeText;
import io.heliostat.view.Route;
import io.heliostat.view.RouteCount;
import io.heliostat.view.RouteFilter;
import io.heliostat.view.RouteQuery;
import io.heliostat.wire.AttributeSet;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.IntSummaryStatistics;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Answers one query from a frozen table, with the same decision and export code as the live one. It
 * is made on the shard's thread and read on any one other.
 */
public final class RouteSearch {
  /** Stands for the prefix of a peer's {@link DefaultRoute}, which is not in the table. */
  public static final int DEFAULT_ROUTE = 0;

  private record Viewer(TenureId tenure, int router, ExportProfile profile, TargetFilter filter) {}

  private final Paths paths;
  private final NlriFormat format;
  private final RoutingSettings routing;
  private final NodePolicies policies;
  private final RibEvent.TopologySet topology;
  private final RouteQuery query;
  private final RouteSelector selector;
  private final Rejections rejections;
  private final Nlri nlri = new Nlri();
  private final AttributeSet window = new AttributeSet();

  /** The prefixes that the query's text is a key of, most specific first; null if it is no key. */
  private final int @Nullable [] named;

  private final boolean namesDefault;

  private @Nullable Viewer viewer;

  /** Whether a path counts even if import policy has rejected it. */
  private boolean withRejected;

  public RouteSearch(Rib rib, RoutingSettings routing, RouteQuery query) {
    this.paths = rib.routes().freeze();
    this.format = paths.family().format();
    this.routing = routing;
    this.policies = rib.nodePolicies();
    this.topology = rib.topology();
    this.query = query;
    this.selector = new RouteSelector(paths.family(), query);
    this.rejections = new Rejections(paths, policies);
    List<byte[]> keys = selector.keys();
    this.named = keys.isEmpty() ? null : keys.stream().mapToInt(rib.routes()::find).toArray();
    this.namesDefault = keys.stream().anyMatch(key -> Arrays.equals(key, DefaultRoute.key()));
  }

  @CanIgnoreReturnValue
  public RouteSearch seenBy(
      TenureId tenure, int router, ExportProfile profile, TargetFilter filter) {
    viewer = new Viewer(tenure, router, profile, filter);
    return this;
  }

  /** Whether the peer that the query would look from has a session in this family. */
  public boolean foundViewer() {
    return viewer != null;
  }

  /** Whether the query's prefix, if it has one, could name a route of this family. */
  public boolean understandsPrefix() {
    return selector.understandsPrefix();
  }

  public Paths paths() {
    return paths;
  }

  /** The prefixes that the query is about, in order. */
  public IntStream prefixes() {
    IntFunction<List<Route>> shown = routesOf();
    return withDefault(prefixes(shown), shown);
  }

  /**
   * Likewise, whether or not the peer that the query looks from is sent them. One whose paths are
   * all rejected counts too, unless it would hide an accepted prefix that covers the same address.
   */
  public IntStream matches() {
    int[] accepted = query.longestMatch() ? passing().toArray() : new int[0];
    withRejected = true;
    return accepted.length > 0 ? Arrays.stream(accepted) : passing();
  }

  /** Without a filter, a prefix counts even if none of its paths stands. */
  private IntStream passing() {
    IntFunction<List<Route>> known = known();
    boolean filtered =
        query.bestOnly()
            || query.receivedFrom() != null
            || !query.filter().equals(RouteFilter.NONE);
    return prefixes(known).filter(prefix -> !filtered || !known.apply(prefix).isEmpty());
  }

  public Rejections rejections() {
    return rejections;
  }

  /** The routes that the query selects among those that were dropped as loops, in order. */
  public List<Route> loops() {
    return selector.concernsFamily() && !query.bestOnly()
        ? rejections.loops(query, selector)
        : List.of();
  }

  /** Whether {@link #loops} are among its {@link #routes}. */
  public boolean listsLoops() {
    return query.filter().rejected();
  }

  /** The default route comes first in a list, and last among the matches of an address. */
  private IntStream withDefault(IntStream prefixes, IntFunction<List<Route>> shown) {
    if (viewer == null || shown.apply(DEFAULT_ROUTE).isEmpty() || !selector.concernsFamily()) {
      return prefixes;
    } else if (named != null) {
      return IntStream.concat(
              prefixes.filter(prefix -> !shown.apply(prefix).isEmpty()),
              namesDefault ? IntStream.of(DEFAULT_ROUTE) : IntStream.empty())
          .limit(1);
    }
    boolean listed =
        (query.prefix() == null || selector.names(keyOf(DEFAULT_ROUTE)))
            && afterLastPage().test(keyOf(DEFAULT_ROUTE).key);
    return listed ? IntStream.concat(IntStream.of(DEFAULT_ROUTE), prefixes) : prefixes;
  }

  private IntStream prefixes(IntFunction<List<Route>> shown) {
    if (!selector.concernsFamily()) {
      return IntStream.empty();
    }
    return named == null
        ? scan(shown)
        : Arrays.stream(named)
            .filter(prefix -> paths.first(prefix) != 0)
            .filter(
                prefix ->
                    (named.length == 1 && query.filter().equals(RouteFilter.NONE))
                        || !shown.apply(prefix).isEmpty())
            .limit(1);
  }

  /** Gives the routes that the query shows of a prefix. */
  public IntFunction<List<Route>> routesOf() {
    if (viewer == null) {
      return query.advertisedTo() == null ? known() : prefix -> List.of();
    }
    return advertised(viewer);
  }

  /** In order of prefix, the best path of each first. */
  public Stream<Route> routes() {
    return byPrefix().flatMap(List::stream);
  }

  /** The same, with the routes of each prefix together. */
  public Stream<List<Route>> byPrefix() {
    if (!selector.concernsFamily() || (query.advertisedTo() != null && viewer == null)) {
      return Stream.empty();
    }
    IntFunction<List<Route>> routesOf = viewer == null ? known() : advertised(viewer);
    Stream<List<Route>> found =
        withDefault(
                named != null ? Arrays.stream(named).filter(prefix -> prefix != 0) : scan(routesOf),
                routesOf)
            .mapToObj(routesOf)
            .filter(routes -> !routes.isEmpty());
    Predicate<Bytes> onPage = afterLastPage();
    Predicate<Route> isOnPage =
        route -> onPage.test(new Bytes().put(HexFormat.of().parseHex(route.key())));
    found = named != null ? found.limit(1).filter(routes -> isOnPage.test(routes.get(0))) : found;
    return listsLoops()
        ? merged(found.iterator(), loops().stream().filter(isOnPage).iterator())
        : found;
  }

  private static Stream<List<Route>> merged(Iterator<List<Route>> paths, Iterator<Route> loops) {
    PeekingIterator<Route> all =
        Iterators.peekingIterator(
            Iterators.mergeSorted(
                List.of(Iterators.concat(Iterators.transform(paths, List::iterator)), loops),
                PrefixOrder.OF_ROUTES));
    return Streams.stream(
        new AbstractIterator<List<Route>>() {
          @Override
          protected @Nullable List<Route> computeNext() {
            List<Route> same = new ArrayList<>();
            while (all.hasNext()
                && (same.isEmpty()
                    || Objects.requireNonNull(all.peek()).key().equals(same.get(0).key()))) {
              same.add(all.next());
            }
            return same.isEmpty() ? endOfData() : same;
          }
        });
  }

  /** How many {@link #routes} there are. A walk of the table makes no text and sorts nothing. */
  public RouteCount count() {
    IntStream perPrefix;
    if (query.prefix() != null || query.advertisedTo() != null || listsLoops()) {
      perPrefix = byPrefix().mapToInt(List::size);
    } else {
      Decision decision = new Decision(paths, Exports.viewpoint(topology, List.of(), 0).costs());
      perPrefix = IntStream.range(1, paths.prefixLimit()).map(prefix -> countOf(prefix, decision));
    }
    IntSummaryStatistics found = perPrefix.filter(count -> count > 0).summaryStatistics();
    return new RouteCount(paths.family(), found.getCount(), found.getSum());
  }

  private int countOf(int prefix, Decision decision) {
    int best = query.bestOnly() ? decision.best(prefix) : 0;
    int count = 0;
    for (int path = paths.first(prefix); path != 0; path = paths.next(path)) {
      count += isShown(prefix, path, best, decision) ? 1 : 0;
    }
    return count;
  }

  private boolean isShown(int prefix, int path, int best, Decision decision) {
    return sifted(prefix, path) && decision.stands(prefix, path) && passes(path, best);
  }

  /** The prefixes that the query names, where no key leads to them. */
  private IntStream scan(IntFunction<List<Route>> shown) {
    Predicate<Bytes> onPage = afterLastPage();
    int[] candidates =
        IntStream.range(1, paths.prefixLimit())
            .filter(prefix -> paths.first(prefix) != 0)
            .filter(prefix -> query.prefix() == null || selector.names(keyOf(prefix)))
            .filter(this::mayPass)
            .toArray();
    int[] prefixes =
        Arrays.stream(
                selector.longest(candidates, this::keyOf, prefix -> !shown.apply(prefix).isEmpty()))
            .filter(prefix -> query.page() == null || onPage.test(keyOf(prefix).key))
            .toArray();
    return query.page() != null
        ? PrefixOrder.lazily(paths, prefixes)
        : Arrays.stream(PrefixOrder.sorted(paths, prefixes));
  }

  /** Valid until the next call of any method. */
  public Nlri keyOf(int prefix) {
    if (prefix == DEFAULT_ROUTE) {
      nlri.clear();
      nlri.key.put(DefaultRoute.key());
    } else {
      paths.read(prefix, 0, nlri);
    }
    return nlri;
  }

  private Predicate<Bytes> afterLastPage() {
    RouteQuery.Page page = query.page();
    if (page == null || page.family() != paths.family() || page.afterKey().isEmpty()) {
      boolean reached = page == null || page.family().compareTo(paths.family()) <= 0;
      return key -> reached;
    }
    Bytes last = new Bytes().put(HexFormat.of().parseHex(page.afterKey()));
    return key -> PrefixOrder.compare(key, last) > 0;
  }

  /** Spares sorting the prefixes that the filter will drop. Export may yet change attributes. */
  private boolean mayPass(int prefix) {
    if (viewer != null || query.filter().equals(RouteFilter.NONE)) {
      return true;
    }
    for (int path = paths.first(prefix); path != 0; path = paths.next(path)) {
      if (sifted(prefix, path)) {
        return true;
      }
    }
    return false;
  }

  private boolean sifted(int prefix, int path) {
    int attributes = attributesShown(path);
    paths.read(prefix, paths.payload(path), nlri);
    return attributes != 0
        && selector.passes(nlri, paths.attributeTable().read(attributes, window));
  }

  /** The paths in the table. Those of one peer are shown as it sent them, before import policy. */
  private IntFunction<List<Route>> known() {
    Decision decision = new Decision(paths, Exports.viewpoint(topology, List.of(), 0).costs());
    return prefix -> {
      int best = decision.best(prefix);
      List<Integer> shown = new ArrayList<>(2);
      for (int path = paths.first(prefix); path != 0; path = paths.next(path)) {
        if (isShown(prefix, path, best, decision)) {
          shown.add(path);
        }
      }
      shown.sort(
          Comparator.comparing((Integer path) -> path != best)
              .thenComparing(paths::source, Source.ORDER)
              .thenComparing(paths::pathId));
      return shown.stream()
          .map(
              path ->
                  route(
                      prefix,
                      path,
                      paths.pathId(path),
                      best,
                      paths.attributeTable().read(attributesShown(path), window)))
          .toList();
    };
  }

  private int attributesShown(int path) {
    int kept = paths.attributes(path);
    if (query.filter().rejected()) {
      return kept == 0 ? paths.received(path) : 0;
    }
    return query.receivedFrom() != null || (kept == 0 && withRejected)
        ? paths.received(path)
        : kept;
  }

  private boolean passes(int path, int best) {
    return (path == best || !query.bestOnly())
        && query.takesFrom(paths.source(path).session().address());
  }

  /** What a peer is due. */
  private IntFunction<List<Route>> advertised(Viewer peer) {
    ExportProfile profile = peer.profile;
    PathChoice choice =
        new PathChoice(
            paths,
            Exports.viewpoint(topology, profile.locations(), profile.paths())
                .withReceiver(profile.receiver(paths.family(), peer.router)));
    Exporter exporter =
        new Exporter(paths, routing, policies.of(peer.tenure.node()), topology, profile);
    return prefix -> {
      if (prefix == DEFAULT_ROUTE) {
        return shownOf(exporter.defaultRoute(), peer.tenure.reflector());
      }
      int best = choice.decision().best(prefix);
      List<Route> routes = new ArrayList<>(1);
      for (int i = 0, count = choice.choose(prefix); i < count; i++) {
        int path = choice.path(i);
        paths.read(prefix, paths.payload(path), nlri);
        AttributeSet outgoing =
            passes(path, best) ? exporter.due(paths, path, nlri, peer.router, peer.filter) : null;
        if (outgoing != null && selector.passes(nlri, outgoing)) {
          routes.add(
              path == best ? 0 : routes.size(),
              route(prefix, path, choice.identifier(i), best, outgoing));
        }
      }
      return routes;
    };
  }

  private List<Route> shownOf(@Nullable DefaultRoute route, String reflector) {
    if (route == null
        || query.receivedFrom() != null
        || !selector.passes(keyOf(DEFAULT_ROUTE), route.attributes())) {
      return List.of();
    }
    return List.of(
        new Route(
            paths.family(),
            format.print(nlri),
            Map.of(),
            OwnRoutes.NOBODY,
            reflector,
            Integer.toUnsignedLong(route.pathId()),
            true,
            false,
            Route.Freshness.LIVE,
            AttributeText.of(format, route.attributes()),
            null,
            null,
            HexFormat.of().formatHex(DefaultRoute.key())));
  }

  /** One path, shown with this identifier and these attributes. */
  public Route route(int prefix, int path, int pathId, int best, AttributeSet attributes) {
    Source source = paths.source(path);
    paths.read(prefix, paths.payload(path), nlri);
    return new Route(
        paths.family(),
        format.print(nlri),
        format.details(nlri),
        source.session().address(),
        source.tenure().reflector(),
        Integer.toUnsignedLong(pathId),
        path == best,
        paths.attributes(path) == 0,
        freshness(source),
        AttributeText.of(format, attributes),
        paths.origins().stateOf(paths.family(), nlri, attributes),
        rejections.of(prefix, path),
        HexFormat.of().formatHex(nlri.key.array(), 0, nlri.key.size()));
  }

  static Route.Freshness freshness(Source source) {
    return switch (source.phase()) {
      case STALE -> Route.Freshness.STALE;
      case LONG_LIVED -> Route.Freshness.LONG_LIVED_STALE;
      default -> Route.Freshness.LIVE;
    };
  }
}
