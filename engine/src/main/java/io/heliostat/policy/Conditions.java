package io.heliostat.policy;

import io.heliostat.family.Family;
import java.util.List;
import java.util.Set;

/**
 * What a route must be for a rule to apply. Every component must hold: by being empty, or by any
 * one of its members.
 *
 * @param prefixes a route without an IP prefix is in none of them
 * @param nextHops the next hop is looked up as a host prefix
 * @param communities the route needs one community out of each inner list
 */
public record Conditions(
    Set<Family> families,
    List<PrefixList> prefixes,
    List<PrefixList> nextHops,
    List<AsPathExpression> asPaths,
    List<List<Community>> communities) {
  public static final Conditions ALWAYS =
      new Conditions(Set.of(), List.of(), List.of(), List.of(), List.of());

  public Conditions {
    families = Set.copyOf(families);
    prefixes = List.copyOf(prefixes);
    nextHops = List.copyOf(nextHops);
    asPaths = List.copyOf(asPaths);
    communities = communities.stream().filter(any -> !any.isEmpty()).map(List::copyOf).toList();
  }
}
