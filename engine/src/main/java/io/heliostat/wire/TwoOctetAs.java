package io.heliostat.wire;

import static io.heliostat.wire.Attribute.OPTIONAL;
import static io.heliostat.wire.Attribute.TRANSITIVE;
import static io.heliostat.wire.AttributeSet.ABSENT;

import io.heliostat.net.Bytes;

/** Translates attributes for a peer that knows only 2-octet AS numbers (RFC 6793 section 4.2). */
public final class TwoOctetAs {
  private final AttributeEditor editor = new AttributeEditor();
  private final Bytes path = new Bytes();
  private final Bytes widePath = new Bytes();

  /** Appends {@code set} as such a peer is sent it (section 4.2.2). */
  public void narrow(AttributeSet set, Bytes out) {
    byte[] in = set.array();
    editor.begin(set, out);
    int asPath = editor.remove(Attribute.AS_PATH);
    boolean lossy = narrowPath(in, Attribute.value(in, asPath), Attribute.end(in, asPath));
    Attribute.put(out, TRANSITIVE, Attribute.AS_PATH, path);

    int aggregator = editor.remove(Attribute.AGGREGATOR);
    int value = aggregator == ABSENT ? 0 : Attribute.value(in, aggregator);
    if (aggregator != ABSENT) {
      Attribute.putHeader(out, Attribute.flags(in, aggregator), Attribute.AGGREGATOR, 6);
      out.put16(AsPath.twoOctets(Bytes.i32(in, value))).put(in, value + 4, 4);
    }
    editor.remove(Attribute.AS4_PATH);
    if (lossy) {
      Attribute.put(out, OPTIONAL | TRANSITIVE, Attribute.AS4_PATH, widePath);
    }
    if (aggregator != ABSENT && Bytes.u16(in, value) != 0) {
      Attribute.putHeader(out, OPTIONAL | TRANSITIVE, Attribute.AS4_AGGREGATOR, 8);
      out.put(in, value, 8);
    }
    editor.finish();
  }

  /** Fills both paths, and tells whether the narrow one loses something that the wide one has. */
  private boolean narrowPath(byte[] in, int at, int end) {
    path.clear();
    widePath.clear();
    boolean lossy = false;
    for (; at < end; at = AsPath.next(in, at)) {
      boolean plain = !AsPath.isConfederation(in, at);
      path.put(in, at, 2);
      for (int i = at + 2; i < AsPath.next(in, at); i += 4) {
        path.put16(AsPath.twoOctets(Bytes.i32(in, i)));
        lossy |= plain && Bytes.u16(in, i) != 0;
      }
      if (plain) {
        widePath.put(in, at, AsPath.next(in, at) - at);
      }
    }
    return lossy;
  }

  /**
   * The 4-octet path that a checked AS_PATH and AS4_PATH stand for (section 4.2.3). Valid until the
   * next call.
   */
  Bytes widenPath(byte[] in, int asPath, int as4Path) {
    path.clear();
    for (int at = Attribute.value(in, asPath); at < Attribute.end(in, asPath); ) {
      int next = at + 2 + 2 * AsPath.count(in, at);
      path.put(in, at, 2);
      for (at += 2; at < next; at += 2) {
        path.put32(Bytes.u16(in, at));
      }
    }
    if (as4Path == ABSENT) {
      return path;
    }
    int tail = Attribute.value(in, as4Path);
    int tailEnd = Attribute.end(in, as4Path);
    int lead = AsPath.length(path.array(), 0, path.size()) - AsPath.length(in, tail, tailEnd);
    if (lead < 0) {
      return path;
    }
    int last = keepLeading(lead);
    for (; tail < tailEnd; tail = AsPath.next(in, tail)) {
      int count = AsPath.count(in, tail);
      if (AsPath.isConfederation(in, tail)) {
        continue; // Section 6: such segments are dropped.
      }
      boolean joins =
          last >= 0 && path.array()[last] == AsPath.SEQUENCE && in[tail] == AsPath.SEQUENCE;
      if (joins && AsPath.count(path.array(), last) + count <= 255) {
        path.set8(last + 1, AsPath.count(path.array(), last) + count);
      } else {
        path.put(in, tail, 2);
      }
      path.put(in, tail + 2, 4 * count);
      last = -1;
    }
    return path;
  }

  /** Cuts the path after {@code hops}, and returns where its last segment starts, or -1. */
  private int keepLeading(int hops) {
    byte[] bytes = path.array();
    int last = -1;
    int at = 0;
    while (at < path.size() && (hops > 0 || AsPath.isConfederation(bytes, at))) {
      last = at;
      if (bytes[at] == AsPath.SEQUENCE && AsPath.count(bytes, at) > hops) {
        path.set8(at + 1, hops);
        at = AsPath.next(bytes, at);
        break;
      }
      hops -= AsPath.length(bytes, at, AsPath.next(bytes, at));
      at = AsPath.next(bytes, at);
    }
    path.truncate(at);
    return last;
  }
}
