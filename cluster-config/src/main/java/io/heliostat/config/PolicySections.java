package io.heliostat.config;

import io.heliostat.policy.Policies;
import io.heliostat.policy.Policy;
import io.heliostat.policy.PrefixList;
import io.heliostat.policy.Rule;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The {@code policies} of a file, and the checks on the peers that use them. */
final class PolicySections {
  private static final String PERMISSION = "change-reflected-routes";

  private final List<Policy> policies = new ArrayList<>();
  private final List<String> names = new ArrayList<>(List.of("all", "none"));

  /** By policy: where it changes LOCAL_PREF or MED without leave to do so to reflected routes. */
  private final Map<String, List<Value>> externalOnly = new HashMap<>();

  PolicySections(Section root) {
    Map<String, PrefixList> prefixLists = PrefixLists.read(root.section("prefix-lists"));
    root.section("policies").named().forEach((name, value) -> read(name, value, prefixLists));
  }

  Policies policies() {
    return new Policies(policies);
  }

  /** Checks the {@code import} and {@code export} of a group or peer. */
  void checkUse(PeerKeys peer, int ourAs) {
    boolean internal = peer.get("remote-as").as(Literals::asNumber).orElse(ourAs) == ourAs;
    for (Value use : List.of(peer.get("import"), peer.get("export"))) {
      Optional<String> name = use.nameOf("policy", names);
      if (name.isPresent() && internal && peer.hasSessions()) {
        for (Value change : externalOnly.getOrDefault(name.get(), List.of())) {
          change.error(
              ("%s applies this to iBGP routes, where it can cause loops (RFC 4456 section 10);"
                      + " if you mean it, add %s = true to the policy")
                  .formatted(use.where(), PERMISSION));
        }
      }
    }
  }

  private void read(String name, Value value, Map<String, PrefixList> prefixLists) {
    Section section = value.section();
    List<Rule> rules = new ArrayList<>();
    List<Value> preferences = new ArrayList<>();
    Map<String, Value> ruleNames = new HashMap<>();
    Value catchAll = null;
    for (Value item : section.get("rules").items()) {
      RuleKeys keys = new RuleKeys(item.section(), prefixLists);
      Rule rule = keys.read(rules.size());
      Value namesake = ruleNames.putIfAbsent(rule.name(), item);
      if (namesake != null) {
        item.error("has the same name as " + namesake.where());
      }
      if (catchAll != null) {
        item.warn("is never reached: " + catchAll.where() + " decides every route");
      } else if (!keys.rule().get("match").present()) {
        catchAll = item;
      }
      rules.add(rule);
      preferences.addAll(keys.preferenceKeys());
    }
    // Routers disagree on what happens after the last rule, so the file has to say.
    Value fallback = section.get("default");
    if (catchAll == null) {
      fallback.required("accept, or default = reject");
    }
    boolean accepts = fallback.oneOf("accept", "reject").equals(Optional.of("accept"));
    if (!section.get(PERMISSION).flag(false)) {
      externalOnly.put(name, preferences);
    }
    if (Policies.NONE.named(name) != null) {
      value.error("is the name of a built-in policy; choose another");
    } else {
      names.add(name);
      policies.add(Policy.of(name, rules, accepts));
    }
  }
}
