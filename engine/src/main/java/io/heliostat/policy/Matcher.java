package io.heliostat.policy;

import io.heliostat.family.Family;
import io.heliostat.family.KeyPrefix;
import io.heliostat.family.Nlri;
import io.heliostat.family.NlriFormat;
import io.heliostat.net.Bytes;
import io.heliostat.wire.Attribute;
import io.heliostat.wire.AttributeSet;
import java.util.List;

/**
 * Runs one policy over routes of one family, without allocating. Not thread-safe.
 *
 * <p>A rule's conditions on attributes are tried when a prefix first gets that far, and the answer
 * is kept until the next {@link #select}.
 */
public final class Matcher {
  private final NlriFormat format;
  private final Rule[] rules;
  private final boolean readsPrefix;
  private final long[] triedIn;
  private final boolean[] attributesMatch;
  private final AttributeSet attributes = new AttributeSet();
  private final KeyPrefix prefix = new KeyPrefix();
  private final AsPathExpression.Scratch scratch = new AsPathExpression.Scratch();
  private long selection = 1;

  Matcher(List<Rule> all, Family family) {
    List<Rule> relevant = all.stream().filter(rule -> appliesTo(rule, family)).toList();
    format = family.format();
    rules = relevant.toArray(Rule[]::new);
    readsPrefix = relevant.stream().anyMatch(rule -> !rule.conditions().prefixes().isEmpty());
    triedIn = new long[rules.length];
    attributesMatch = new boolean[rules.length];
  }

  private static boolean appliesTo(Rule rule, Family family) {
    return rule.conditions().families().isEmpty() || rule.conditions().families().contains(family);
  }

  /** Sets the attributes of the routes to come. The cursor may move on; the bytes must stay. */
  public void select(AttributeSet set) {
    attributes.wrap(set.array(), set.start(), set.end());
    selection++;
  }

  /** The first rule that applies to this route with the selected attributes. */
  public Rule decide(Nlri nlri) {
    boolean hasPrefix = readsPrefix && format.prefixOf(nlri, prefix);
    for (int i = 0; i < rules.length - 1; i++) {
      boolean tried = triedIn[i] == selection;
      Conditions conditions = rules[i].conditions();
      if ((tried && !attributesMatch[i]) || !prefixMatches(conditions.prefixes(), hasPrefix)) {
        continue;
      }
      if (!tried) {
        triedIn[i] = selection;
        attributesMatch[i] =
            nextHopMatches(conditions.nextHops())
                && communitiesMatch(conditions.communities())
                && asPathMatches(conditions.asPaths());
      }
      if (attributesMatch[i]) {
        return rules[i];
      }
    }
    return rules[rules.length - 1];
  }

  private boolean prefixMatches(List<PrefixList> lists, boolean hasPrefix) {
    return lists.isEmpty()
        || (hasPrefix && isIn(lists, prefix.v6(), prefix.high(), prefix.low(), prefix.length()));
  }

  private boolean nextHopMatches(List<PrefixList> lists) {
    int length = format.nextHopAddressLength(attributes.nextHopLength());
    if (lists.isEmpty() || length == 0) {
      return lists.isEmpty();
    }
    byte[] in = attributes.array();
    int at = attributes.nextHopAddress(format);
    if (length == 16 && isIn(lists, true, Bytes.i64(in, at), Bytes.i64(in, at + 8), 128)) {
      return true;
    }
    // An IPv4-mapped next hop (RFC 4798) also counts as the IPv4 address.
    return (length == 4 || (Bytes.i64(in, at) == 0 && Bytes.i32(in, at + 8) == 0xffff))
        && isIn(lists, false, Bytes.u32(in, at + length - 4) << 32, 0, 32);
  }

  private static boolean isIn(List<PrefixList> lists, boolean v6, long high, long low, int length) {
    for (int i = 0; i < lists.size(); i++) {
      if (lists.get(i).matches(v6, high, low, length)) {
        return true;
      }
    }
    return false;
  }

  private boolean communitiesMatch(List<List<Community>> groups) {
    for (int i = 0; i < groups.size(); i++) {
      if (!hasAny(groups.get(i))) {
        return false;
      }
    }
    return true;
  }

  private boolean hasAny(List<Community> communities) {
    for (int i = 0; i < communities.size(); i++) {
      if (communities.get(i).isIn(attributes)) {
        return true;
      }
    }
    return false;
  }

  private boolean asPathMatches(List<AsPathExpression> expressions) {
    if (expressions.isEmpty()) {
      return true;
    }
    byte[] in = attributes.array();
    int path = attributes.find(Attribute.AS_PATH);
    int at = path == AttributeSet.ABSENT ? 0 : Attribute.value(in, path);
    int end = path == AttributeSet.ABSENT ? 0 : Attribute.end(in, path);
    for (int i = 0; i < expressions.size(); i++) {
      if (expressions.get(i).matches(in, at, end, scratch)) {
        return true;
      }
    }
    return false;
  }
}
