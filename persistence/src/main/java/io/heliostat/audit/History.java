package io.heliostat.audit;

import io.heliostat.net.Addresses;
import io.heliostat.view.Route;
import io.heliostat.view.RouteQuery;
import java.net.InetAddress;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One change to one path.
 *
 * @param bestBefore the prefix's winner before it, if there was one
 * @param export null unless the path stayed as it was, and a policy changed where it went
 */
public record History(
    long time,
    String cause,
    Difference difference,
    @Nullable Route bestBefore,
    @Nullable Route bestAfter,
    @Nullable Export export) {
  /**
   * What a change of policy did for some peers.
   *
   * @param kind as {@link Difference#kind}
   * @param details as {@link Difference#details}, of the route that they are sent
   */
  public record Export(String kind, Set<InetAddress> peers, List<String> details) {
    private static final int MOST_NAMED = 8;

    /** Such as {@code no longer sent to 10.0.0.8}. */
    public String text() {
      String names =
          peers.stream().limit(MOST_NAMED).map(Addresses::format).collect(Collectors.joining(", "))
              + (peers.size() > MOST_NAMED ? " and " + (peers.size() - MOST_NAMED) + " more" : "");
      return switch (kind) {
        case "added" -> "now sent to " + names;
        case "removed" -> "no longer sent to " + names;
        default -> "sent to " + names + " with " + String.join(", ", details);
      };
    }
  }

  /**
   * The changes of a period, oldest first, to the paths that a query selects before or after. If it
   * looks from a peer, they are the changes in what that peer was due.
   */
  public static void of(Inquiry inquiry, Period period, RouteQuery query, Consumer<History> each) {
    if (query.advertisedTo() != null) {
      new Deliveries(inquiry, period, query)
          .run(
              held -> {},
              sent ->
                  each.accept(
                      new History(
                          sent.time(),
                          sent.cause(),
                          sent.difference(),
                          sent.difference().before(),
                          sent.difference().after(),
                          null)));
      return;
    }
    PathFilter filter = new PathFilter(query);
    ExportChanges exports = new ExportChanges(inquiry, query, each);
    Transitions transitions =
        new Transitions(
            inquiry,
            period,
            query,
            step ->
                read(
                    step,
                    filter,
                    query.bestOnly(),
                    change -> {
                      exports.flush();
                      each.accept(change);
                    }));
    // For a whole table that would take every peer's view of every prefix.
    if (query.prefix() != null || query.filter().evpn().mac() != null) {
      transitions.watch(exports);
    }
    transitions.run();
    exports.flush();
  }

  /** With {@code ranks}, a path that only wins or loses has a row too. */
  private static void read(
      Transitions.Transition step, PathFilter filter, boolean ranks, Consumer<History> each) {
    Set<Object> selected =
        Stream.concat(step.before().stream(), step.after().stream())
            .filter(filter)
            .map(HeldPath::sender)
            .collect(Collectors.toSet());
    if (selected.isEmpty()) {
      return;
    }
    List<Route> before = step.before().stream().map(HeldPath::route).toList();
    List<Route> after = step.after().stream().map(HeldPath::route).toList();
    List<Difference> all = Difference.between(before, after, Difference::bySender);
    // That another path has won or lost by it is told by the winners, unless nothing else changed.
    List<Difference> own = all.stream().filter(difference -> !onlyInRank(difference)).toList();
    for (Difference difference : ranks || own.isEmpty() ? all : own) {
      if (selected.contains(Difference.bySender(difference.route()))) {
        each.accept(
            new History(step.time(), step.cause(), difference, best(before), best(after), null));
      }
    }
  }

  private static boolean onlyInRank(Difference difference) {
    Route before = difference.before();
    Route after = difference.after();
    return before != null
        && after != null
        && before.best() != after.best()
        && difference.details().size() == 1;
  }

  static @Nullable Route best(List<Route> routes) {
    return routes.isEmpty() || !routes.get(0).best() ? null : routes.get(0);
  }
}
