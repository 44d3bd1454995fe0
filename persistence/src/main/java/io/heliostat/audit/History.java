package io.heliostat.audit;

import io.heliostat.view.Route;
import io.heliostat.view.RouteQuery;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One change to one path.
 *
 * @param bestBefore the prefix's winner before it, if there was one
 */
public record History(
    long time,
    String cause,
    Difference difference,
    @Nullable Route bestBefore,
    @Nullable Route bestAfter) {

  /** The changes of a period, oldest first, to the query's family, prefix and sender. */
  public static void of(Inquiry inquiry, Period period, RouteQuery query, Consumer<History> each) {
    new Transitions(inquiry, period, query, step -> read(step, query, each)).run();
  }

  private static void read(Transitions.Transition step, RouteQuery query, Consumer<History> each) {
    List<Route> before = step.before().stream().map(HeldPath::route).toList();
    List<Route> after = step.after().stream().map(HeldPath::route).toList();
    List<Difference> all = Difference.between(before, after, Difference::bySender);
    // That another path has won or lost by it is told by the winners, unless nothing else changed.
    List<Difference> own = all.stream().filter(difference -> !onlyInRank(difference)).toList();
    for (Difference difference : own.isEmpty() ? all : own) {
      if (query.receivedFrom() == null || query.receivedFrom().equals(difference.route().peer())) {
        each.accept(new History(step.time(), step.cause(), difference, best(before), best(after)));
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

  private static @Nullable Route best(List<Route> routes) {
    return routes.isEmpty() || !routes.get(0).best() ? null : routes.get(0);
  }
}
