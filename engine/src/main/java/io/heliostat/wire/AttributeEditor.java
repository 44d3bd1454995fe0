package io.heliostat.wire;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.heliostat.net.Bytes;
import java.util.function.IntPredicate;

/** Copies an attribute set while changing some attributes, visited in ascending order of type. */
public final class AttributeEditor {
  private byte[] in = {};
  private int at;
  private int end;
  private Bytes out = new Bytes(0);

  /** Appends a set without one attribute: a whole edit in one call. */
  public Bytes copyWithout(AttributeSet set, int type, Bytes into) {
    begin(set, into);
    remove(type);
    finish();
    return into;
  }

  /** Starts to append a copy of {@code from} to {@code to}, with its next hop. */
  public void begin(AttributeSet from, Bytes to) {
    beginAfterNextHop(from, to.put(from.array(), from.start(), from.first() - from.start()));
  }

  /** Starts to append a copy of the attributes alone. */
  public void beginAfterNextHop(AttributeSet from, Bytes to) {
    in = from.array();
    at = from.first();
    end = from.end();
    out = to;
  }

  /**
   * Copies what precedes {@code type} and passes over that attribute, so that the caller may append
   * another in its place. Returns where it is in the original, or {@link AttributeSet#ABSENT}.
   */
  @CanIgnoreReturnValue
  public int remove(int type) {
    if (!reach(type)) {
      return AttributeSet.ABSENT;
    }
    int found = at;
    at = Attribute.end(in, at);
    return found;
  }

  /** Copies what precedes {@code type}, and tells whether that attribute comes next. */
  public boolean reach(int type) {
    int from = at;
    while (at < end && Attribute.type(in, at) < type) {
      at = Attribute.end(in, at);
    }
    out.put(in, from, at - from);
    return at < end && Attribute.type(in, at) == type;
  }

  /** Adds an attribute of four bytes unless the set has one of that type. */
  public void addIfAbsent(int flags, int type, int value) {
    if (!reach(type)) {
      out.put8(flags).put8(type).put8(4).put32(value);
    }
  }

  /** Puts a 4-byte value at the head of a list attribute, which is added if absent. */
  public void prepend(int flags, int type, int value) {
    int old = remove(type);
    if (old == AttributeSet.ABSENT) {
      out.put8(flags).put8(type).put8(4).put32(value);
    } else {
      Attribute.putHeader(out, Attribute.flags(in, old), type, Attribute.length(in, old) + 4);
      out.put32(value).put(in, Attribute.value(in, old), Attribute.length(in, old));
    }
  }

  /** Keeps those items of a list attribute whose offset passes, and drops it if none does. */
  public void keepItems(int type, int size, IntPredicate wanted) {
    int old = remove(type);
    if (old == AttributeSet.ABSENT) {
      return;
    }
    Bytes kept = new Bytes(Attribute.length(in, old));
    for (int item = Attribute.value(in, old); item < Attribute.end(in, old); item += size) {
      if (wanted.test(item)) {
        kept.put(in, item, size);
      }
    }
    if (!kept.isEmpty()) {
      Attribute.put(out, Attribute.flags(in, old), type, kept);
    }
  }

  /** Copies the rest. */
  public void finish() {
    out.put(in, at, end - at);
  }
}
