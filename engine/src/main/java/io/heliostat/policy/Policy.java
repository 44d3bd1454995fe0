package io.heliostat.policy;

import io.heliostat.family.Family;
import java.util.ArrayList;
import java.util.List;

/** Ordered rules, the last of which has no conditions. Immutable; equal by content. */
public record Policy(String name, List<Rule> rules) {
  public static final Policy ALL = of("all", List.of(), true);
  public static final Policy NONE = of("none", List.of(), false);

  public Policy {
    rules = List.copyOf(rules);
    for (int i = 0; i < rules.size(); i++) {
      if (rules.get(i).index() != i) {
        throw new IllegalArgumentException("the rules of policy " + name + " are out of order");
      }
    }
    if (rules.isEmpty() || !rules.get(rules.size() - 1).conditions().equals(Conditions.ALWAYS)) {
      throw new IllegalArgumentException("policy " + name + " does not end in a default rule");
    }
  }

  /** These rules, followed by one named {@code default} for what they leave undecided. */
  public static Policy of(String name, List<Rule> rules, boolean acceptByDefault) {
    List<Rule> all = new ArrayList<>(rules);
    all.add(new Rule(rules.size(), "default", Conditions.ALWAYS, acceptByDefault, Changes.NONE));
    return new Policy(name, all);
  }

  /** A new matcher for routes of one family, for use by one thread. */
  public Matcher matcher(Family family) {
    return new Matcher(rules, family);
  }
}
