package io.heliostat.policy;

import io.heliostat.net.Bytes;
import io.heliostat.wire.Attribute;
import io.heliostat.wire.AttributeEditor;
import io.heliostat.wire.AttributeSet;
import io.heliostat.wire.Communities;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a rule does to the attributes of a route that it accepts. Null leaves a value alone.
 *
 * @param med may be {@link #NO_MED}
 * @param remove communities or patterns, removed first
 * @param add communities, then appended unless the route has them
 */
public record Changes(
    @Nullable Long localPref, @Nullable Long med, List<Community> remove, List<Community> add) {
  /** In place of a MED, takes the attribute off (RFC 4271 section 5.1.4). */
  public static final long NO_MED = -1;

  public static final Changes NONE = new Changes(null, null, List.of(), List.of());

  public Changes {
    remove = List.copyOf(remove);
    add = add.stream().distinct().toList();
    if (add.stream().anyMatch(Community::isPattern)) {
      throw new IllegalArgumentException("a community with '*' cannot be added to a route");
    }
  }

  boolean isEmpty() {
    return localPref == null && med == null && remove.isEmpty() && add.isEmpty();
  }

  void apply(AttributeSet set, Bytes out) {
    AttributeEditor editor = new AttributeEditor();
    editor.begin(set, out);
    if (med != null) {
      editor.remove(Attribute.MED);
    }
    if (med != null && med != NO_MED) {
      Attribute.putHeader(out, Attribute.OPTIONAL, Attribute.MED, 4);
      out.put32(med.intValue());
    }
    if (localPref != null) {
      editor.remove(Attribute.LOCAL_PREF);
      Attribute.putHeader(out, Attribute.TRANSITIVE, Attribute.LOCAL_PREF, 4);
      out.put32(localPref.intValue());
    }
    for (Community.Kind kind : Community.Kind.ALL) {
      if (hasAny(remove, kind) || hasAny(add, kind)) {
        putCommunities(kind, set.array(), editor.remove(kind.attribute), out);
      }
    }
    editor.finish();
  }

  private static boolean hasAny(List<Community> communities, Community.Kind kind) {
    for (Community community : communities) {
      if (community.kind() == kind) {
        return true;
      }
    }
    return false;
  }

  private void putCommunities(Community.Kind kind, byte[] in, int old, Bytes out) {
    int flags = Attribute.OPTIONAL | Attribute.TRANSITIVE;
    Bytes value = new Bytes();
    if (old != AttributeSet.ABSENT) {
      flags = Attribute.flags(in, old); // The partial bit must stay set (RFC 4271 section 5).
      for (int at = Attribute.value(in, old); at < Attribute.end(in, old); at += kind.bytes) {
        if (!isRemoved(kind, in, at)) {
          value.put(in, at, kind.bytes);
        }
      }
    }
    for (Community community : add) {
      if (community.kind() == kind && !community.isAmong(value.array(), 0, value.size())) {
        community.putValue(value);
      }
    }
    if (!value.isEmpty()) { // An empty list would be malformed (RFC 7606 section 7.8).
      Attribute.put(out, flags, kind.attribute, value);
    }
  }

  private boolean isRemoved(Community.Kind kind, byte[] in, int at) {
    if (kind == Community.Kind.STANDARD && Bytes.i32(in, at) == Communities.LLGR_STALE) {
      return false; // RFC 9494 section 4.3
    }
    for (Community community : remove) {
      if (community.kind() == kind && community.matches(in, at)) {
        return true;
      }
    }
    return false;
  }
}
