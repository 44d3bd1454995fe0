package io.heliostat.wire;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.heliostat.family.NlriFormat;
import io.heliostat.net.Bytes;

/**
 * A reusable window on one checked set of path attributes, in the form that the RIB and the journal
 * keep: a next-hop length, the next hop, then the attributes as on the wire. They are in ascending
 * order of type, have 4-octet AS numbers, and leave out NEXT_HOP, MP_REACH_NLRI and
 * MP_UNREACH_NLRI.
 */
public final class AttributeSet {
  /** What {@link #find} returns for an attribute that is not there. */
  public static final int ABSENT = -1;

  /** A larger set fits no UPDATE, and its attributes' length fields may have overflowed. */
  public static final int MAX_SIZE = Message.MAX_EXTENDED_LENGTH - Message.HEADER - 4;

  private byte[] array = {0};
  private int start;
  private int end = 1;

  @CanIgnoreReturnValue
  public AttributeSet wrap(byte[] array, int start, int end) {
    this.array = array;
    this.start = start;
    this.end = end;
    return this;
  }

  @CanIgnoreReturnValue
  public AttributeSet wrap(Bytes whole) {
    return wrap(whole.array(), 0, whole.size());
  }

  public byte[] array() {
    return array;
  }

  public int start() {
    return start;
  }

  public int end() {
    return end;
  }

  public int size() {
    return end - start;
  }

  public int nextHop() {
    return start + 1;
  }

  public int nextHopLength() {
    return Bytes.u8(array, start);
  }

  /** Where the next hop's (global) address starts. */
  public int nextHopAddress(NlriFormat format) {
    return nextHop() + format.nextHopAddressOffset(nextHopLength());
  }

  /** Where the first attribute starts. */
  public int first() {
    return start + 1 + nextHopLength();
  }

  /** Where the attribute of this type starts, for the methods of {@link Attribute}; or ABSENT. */
  public int find(int type) {
    for (int at = first(); at < end; at = Attribute.end(array, at)) {
      int found = Attribute.type(array, at);
      if (found >= type) {
        return found == type ? at : ABSENT;
      }
    }
    return ABSENT;
  }

  /** Whether an attribute that is a list of 4-byte values holds this one. */
  public boolean lists(int type, int value) {
    int at = find(type);
    if (at != ABSENT) {
      for (int i = Attribute.value(array, at), last = Attribute.end(array, at); i < last; i += 4) {
        if (Bytes.i32(array, i) == value) {
          return true;
        }
      }
    }
    return false;
  }

  /** Where the first extended community of this type and subtype starts, or ABSENT. */
  public int findExtended(int typeAndSubtype) {
    int at = find(Attribute.EXTENDED_COMMUNITIES);
    if (at != ABSENT) {
      for (int i = Attribute.value(array, at), last = Attribute.end(array, at); i < last; i += 8) {
        if (Bytes.u16(array, i) == typeAndSubtype) {
          return i;
        }
      }
    }
    return ABSENT;
  }

  public void copyTo(Bytes out) {
    out.put(array, start, end - start);
  }
}
