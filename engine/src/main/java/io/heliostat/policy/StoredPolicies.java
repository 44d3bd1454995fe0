package io.heliostat.policy;

import io.heliostat.family.Family;
import io.heliostat.net.StoredReader;
import io.heliostat.net.StoredWriter;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Policies in the journal. Each prefix list is stored once, ahead of the rules that share it. */
final class StoredPolicies {
  private static final int VERSION = 1;

  // What a rule does to LOCAL_PREF or MED.
  private static final int KEEP = 0;
  private static final int SET = 1;
  private static final int REMOVE = 2;

  private StoredPolicies() {}

  static byte[] write(List<Policy> policies) {
    List<PrefixList> lists =
        policies.stream()
            .flatMap(policy -> policy.rules().stream())
            .map(Rule::conditions)
            .flatMap(when -> Stream.concat(when.prefixes().stream(), when.nextHops().stream()))
            .distinct()
            .toList();
    StoredWriter out = new StoredWriter(VERSION);
    out.list(lists, list -> list.writeTo(out));
    out.list(
        policies,
        policy -> {
          out.text(policy.name());
          out.list(policy.rules(), rule -> write(rule, lists, out));
        });
    return out.toArray();
  }

  private static void write(Rule rule, List<PrefixList> lists, StoredWriter out) {
    Conditions when = rule.conditions();
    out.u32(rule.index());
    out.text(rule.name());
    out.list(when.families().stream().map(Family::toString).sorted().toList(), out::text);
    out.list(when.prefixes(), list -> out.u32(lists.indexOf(list)));
    out.list(when.nextHops(), list -> out.u32(lists.indexOf(list)));
    out.list(when.asPaths(), expression -> out.text(expression.toString()));
    out.list(when.communities(), any -> write(any, out));
    out.flag(rule.accepts());
    write(rule.changes().localPref(), out);
    write(rule.changes().med(), out);
    write(rule.changes().remove(), out);
    write(rule.changes().add(), out);
  }

  private static void write(List<Community> communities, StoredWriter out) {
    out.list(communities, community -> community.writeTo(out));
  }

  private static void write(@Nullable Long number, StoredWriter out) {
    int kind = number == null ? KEEP : number == Changes.NO_MED ? REMOVE : SET;
    out.u8(kind);
    if (number != null && kind == SET) {
      out.u32(number);
    }
  }

  static List<Policy> read(byte[] bytes) {
    StoredReader in = new StoredReader("policies", bytes, VERSION);
    List<PrefixList> lists = in.list(() -> PrefixList.readFrom(in));
    List<Policy> policies = in.list(() -> new Policy(in.text(), in.list(() -> rule(in, lists))));
    in.expectEnd();
    return policies;
  }

  private static Rule rule(StoredReader in, List<PrefixList> lists) {
    return new Rule(
        (int) in.u32(),
        in.text(),
        new Conditions(
            Set.copyOf(in.list(() -> family(in))),
            in.list(() -> in.oneOf(lists)),
            in.list(() -> in.oneOf(lists)),
            in.list(() -> new AsPathExpression(in.text())),
            in.list(() -> communities(in))),
        in.flag(),
        new Changes(number(in, false), number(in, true), communities(in), communities(in)));
  }

  private static Family family(StoredReader in) {
    return Family.named(in.text()).orElseThrow(() -> in.damaged("an unknown family"));
  }

  private static List<Community> communities(StoredReader in) {
    return in.list(() -> Community.readFrom(in));
  }

  private static @Nullable Long number(StoredReader in, boolean removable) {
    int kind = in.u8();
    if (kind > (removable ? REMOVE : SET)) {
      throw in.damaged("an unknown change");
    }
    return kind == KEEP ? null : Long.valueOf(kind == SET ? in.u32() : Changes.NO_MED);
  }
}
