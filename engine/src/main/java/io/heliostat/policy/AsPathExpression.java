package io.heliostat.policy;

import io.heliostat.net.Bytes;
import io.heliostat.policy.AsPathSyntax.Choice;
import io.heliostat.policy.AsPathSyntax.Node;
import io.heliostat.policy.AsPathSyntax.Repeat;
import io.heliostat.policy.AsPathSyntax.Sequence;
import io.heliostat.policy.AsPathSyntax.Term;
import io.heliostat.wire.AsPath;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;

/**
 * A regular expression over whole AS numbers that must match the whole path, as in Junos. An AS_SET
 * is one element, which a term matches if it matches any member.
 *
 * <p>It runs as a Glushkov automaton, with one state per term and all live states advanced at once.
 * So time is linear in the path, and no path that a peer sends can make it backtrack.
 */
public final class AsPathExpression {
  private static final int MAX_TERMS = 1000;
  private static final int START = 0;

  /** The states that a match of some part can begin and end in, and whether it can be empty. */
  private record Part(BitSet first, BitSet last, boolean optional) {}

  private final String text;
  private final List<Term> terms = new ArrayList<>();
  private final List<BitSet> successors = new ArrayList<>();
  private final BitSet accepting;
  private int steps;

  /** Reads an expression, or throws {@link IllegalArgumentException}. */
  public AsPathExpression(String text) {
    this.text = text;
    Part start = compile(new Term(List.of(), false));
    accepting = then(start, compile(AsPathSyntax.parse(text))).last;
  }

  private Part compile(Node node) {
    if (terms.size() > MAX_TERMS || ++steps > 20 * MAX_TERMS) {
      throw new IllegalArgumentException(
          "the AS path expression '" + text + "' expands to more than " + MAX_TERMS + " terms");
    }
    if (node instanceof Term term) {
      BitSet state = new BitSet();
      state.set(terms.size());
      terms.add(term);
      successors.add(new BitSet());
      return new Part(state, state, false);
    }
    if (node instanceof Repeat repeat) {
      return repeat(repeat);
    }
    Part whole = new Part(new BitSet(), new BitSet(), node instanceof Sequence);
    if (node instanceof Sequence sequence) {
      for (Node part : sequence.parts()) {
        whole = then(whole, compile(part));
      }
    } else {
      for (Node option : ((Choice) node).options()) {
        Part part = compile(option);
        whole =
            new Part(
                union(whole.first, part.first),
                union(whole.last, part.last),
                whole.optional || part.optional);
      }
    }
    return whole;
  }

  private Part repeat(Repeat repeat) {
    boolean loops = repeat.most() == AsPathSyntax.UNBOUNDED;
    int copies = loops ? Math.max(1, repeat.least()) : repeat.most();
    Part whole = new Part(new BitSet(), new BitSet(), true);
    for (int copy = 1; copy <= copies; copy++) {
      Part part = compile(repeat.body());
      if (loops && copy == copies) {
        connect(part, part);
      }
      whole = then(whole, new Part(part.first, part.last, part.optional || copy > repeat.least()));
    }
    return whole;
  }

  private Part then(Part before, Part after) {
    connect(before, after);
    return new Part(
        before.optional ? union(before.first, after.first) : before.first,
        after.optional ? union(before.last, after.last) : after.last,
        before.optional && after.optional);
  }

  private void connect(Part before, Part after) {
    before.last.stream().forEach(state -> successors.get(state).or(after.first));
  }

  private static BitSet union(BitSet a, BitSet b) {
    BitSet both = (BitSet) a.clone();
    both.or(b);
    return both;
  }

  /** The room that one thread needs to run expressions. */
  static final class Scratch {
    private final BitSet live = new BitSet();
    private final BitSet candidates = new BitSet();
  }

  /** Whether the checked AS_PATH value between the two positions matches. */
  boolean matches(byte[] in, int at, int end, Scratch scratch) {
    scratch.live.clear();
    scratch.live.set(START);
    while (at < end && !scratch.live.isEmpty()) {
      int next = at + 2 + 4 * Bytes.u8(in, at + 1);
      int element = in[at] == AsPath.SET || in[at] == AsPath.CONFED_SET ? next - at - 2 : 4;
      for (at += 2; at < next; at += element) {
        advance(in, at, at + element, scratch);
      }
    }
    return scratch.live.intersects(accepting);
  }

  private void advance(byte[] in, int at, int end, Scratch scratch) {
    BitSet live = scratch.live;
    BitSet candidates = scratch.candidates;
    candidates.clear();
    for (int state = live.nextSetBit(0); state >= 0; state = live.nextSetBit(state + 1)) {
      candidates.or(successors.get(state));
    }
    live.clear();
    for (int next = candidates.nextSetBit(0); next >= 0; next = candidates.nextSetBit(next + 1)) {
      for (int member = at; member < end; member += 4) {
        if (terms.get(next).matches(Bytes.u32(in, member))) {
          live.set(next);
        }
      }
    }
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof AsPathExpression that && text.equals(that.text);
  }

  @Override
  public int hashCode() {
    return text.hashCode();
  }

  /** The expression as it was written. */
  @Override
  public String toString() {
    return text;
  }
}
