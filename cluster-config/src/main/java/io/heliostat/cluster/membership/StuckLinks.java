package io.heliostat.cluster.membership;

import com.google.common.collect.Sets;
import io.heliostat.cluster.heartbeat.ClusterView;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;

/**
 * Finds a node that this one's heartbeats do not reach, though a new connection would. Artery never
 * gives up on a connection that merely swallows its bytes, and Akka's failure detector uses
 * another, so only a new actor system mends that.
 */
final class StuckLinks {
  /** In failure timeouts. TCP mostly finds its own way back from a short cut within that. */
  private static final long PATIENCE = 5;

  private static final long LONGEST_PATIENCE = 200;

  private final Predicate<String> connects;
  private final Map<String, Long> unheardSince = new HashMap<>();

  /** Doubled by each restart that has not helped, since it disturbs the other links too. */
  private final Map<String, Long> patience = new HashMap<>();

  /** {@code connects} tries a node's cluster port. */
  StuckLinks(Predicate<String> connects) {
    this.connects = connects;
  }

  /** Returns the node, if the links should be restarted for it now. */
  Optional<String> step(ClusterView view, long now) {
    Set<String> deaf = Sets.difference(view.own().hears(), view.reports().keySet());
    unheardSince.keySet().retainAll(deaf);
    patience.keySet().removeAll(view.reports().keySet());
    for (String node : deaf) {
      long timeouts = patience.getOrDefault(node, PATIENCE);
      long waited = now - unheardSince.computeIfAbsent(node, unused -> now);
      if (waited >= timeouts * view.layout().timeoutMillis()) {
        unheardSince.put(node, now);
        if (connects.test(node)) {
          unheardSince.clear();
          patience.put(node, Math.min(2 * timeouts, LONGEST_PATIENCE));
          return Optional.of(node);
        }
      }
    }
    return Optional.empty();
  }
}
