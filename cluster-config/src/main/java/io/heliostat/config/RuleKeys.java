package io.heliostat.config;

import static java.util.Objects.requireNonNull;

import io.heliostat.net.IpPrefix;
import io.heliostat.policy.AsPathExpression;
import io.heliostat.policy.Changes;
import io.heliostat.policy.Community;
import io.heliostat.policy.Community.Kind;
import io.heliostat.policy.Conditions;
import io.heliostat.policy.PrefixList;
import io.heliostat.policy.PrefixRange;
import io.heliostat.policy.Rule;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The keys of one rule of a policy. */
record RuleKeys(Section rule, Map<String, PrefixList> prefixLists) {
  /** A key that takes communities, and the pattern for all that it could name. */
  private record CommunityKey(String name, String example, Function<String, Community> parser) {
    Community any() {
      return parser.apply("*");
    }
  }

  private static final List<CommunityKey> COMMUNITY_KEYS =
      List.of(
          new CommunityKey("community", "65000:1", text -> Community.parse(Kind.STANDARD, text)),
          new CommunityKey(
              "extended-community", "origin:65000:1", text -> Community.parse(Kind.EXTENDED, text)),
          new CommunityKey(
              "large-community", "65000:1:2", text -> Community.parse(Kind.LARGE, text)),
          new CommunityKey("route-target", "65000:1", Community::routeTarget));

  Rule read(int index) {
    String name = rule.get("name").as(RuleKeys::name).orElse("rule-" + (index + 1));
    Value action = rule.get("action").required("accept");
    boolean accepts = !action.oneOf("accept", "reject").equals(Optional.of("reject"));
    Changes changes = changes();
    if (!accepts && !changes.equals(Changes.NONE)) {
      action.error("a rule that rejects a route cannot also set, add or remove anything");
    }
    Conditions conditions = conditions(rule.section("match"));
    return new Rule(index, name, conditions, accepts, accepts ? changes : Changes.NONE);
  }

  /** Where the rule changes LOCAL_PREF or MED. */
  List<Value> preferenceKeys() {
    return Stream.of("local-pref", "med")
        .map(rule.section("set")::get)
        .filter(Value::present)
        .toList();
  }

  private static String name(String text) {
    if (!text.matches("[A-Za-z0-9][A-Za-z0-9_-]{0,62}") || text.equals("default")) {
      throw new IllegalArgumentException(
          "a rule's name is up to 63 letters, digits, '-' and '_', and is not 'default'");
    }
    return text;
  }

  private Conditions conditions(Section match) {
    List<PrefixList> prefixes =
        new ArrayList<>(anyOf(match.get("prefix-list"), "customers", this::prefixList));
    prefixes.addAll(asList(anyOf(match.get("prefix"), "10.0.0.0/8 le 24", PrefixRange::parse)));
    return new Conditions(
        PeerKeys.families(match.get("family"), Set.of()),
        prefixes,
        asList(anyOf(match.get("next-hop"), "192.0.2.0/24", RuleKeys::nextHops)),
        anyOf(match.get("as-path"), ".* 64500", AsPathExpression::new),
        COMMUNITY_KEYS.stream()
            .map(key -> anyOf(match.get(key.name), key.example, key.parser))
            .toList());
  }

  /** An empty list is refused: as no condition at all, it would match every route. */
  private static <T> List<T> anyOf(Value value, String example, Function<String, T> parser) {
    return value.present() ? value.required("[\"" + example + "\"]").each(parser) : List.of();
  }

  private PrefixList prefixList(String name) {
    return requireNonNull(
        prefixLists.get(Literals.known(name, "prefix list", prefixLists.keySet())));
  }

  private static PrefixRange nextHops(String text) {
    return PrefixRange.orLonger(IpPrefix.parse(text));
  }

  private static List<PrefixList> asList(List<PrefixRange> ranges) {
    return ranges.isEmpty() ? List.of() : List.of(new PrefixList(ranges));
  }

  private Changes changes() {
    Section set = rule.section("set");
    List<Community> remove = new ArrayList<>();
    List<Community> add = new ArrayList<>();
    for (CommunityKey key : COMMUNITY_KEYS) {
      if (set.get(key.name).present()) {
        remove.add(key.any());
      }
      remove.addAll(rule.section("remove").get(key.name).each(key.parser));
      add.addAll(set.get(key.name).each(text -> single(key, text)));
      add.addAll(rule.section("add").get(key.name).each(text -> single(key, text)));
    }
    return new Changes(unsigned(set.get("local-pref")), med(set.get("med")), remove, add);
  }

  private static @Nullable Long med(Value value) {
    return value.text().filter("none"::equalsIgnoreCase).isPresent()
        ? Long.valueOf(Changes.NO_MED)
        : unsigned(value);
  }

  private static Community single(CommunityKey key, String text) {
    Community community = key.parser.apply(text);
    if (community.isPattern()) {
      throw new IllegalArgumentException(
          "'" + text + "' has a '*', which only match and remove take");
    }
    return community;
  }

  private static @Nullable Long unsigned(Value value) {
    return value.as(text -> Literals.number(text, 0, 0xffff_ffffL)).orElse(null);
  }
}
