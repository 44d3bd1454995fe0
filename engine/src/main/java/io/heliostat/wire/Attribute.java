package io.heliostat.wire;

import io.heliostat.net.Bytes;

/** Path attribute type codes, and the header of one attribute at an offset (RFC 4271 4.3). */
public final class Attribute {
  public static final int OPTIONAL = 0x80;
  public static final int TRANSITIVE = 0x40;
  public static final int PARTIAL = 0x20;
  public static final int EXTENDED_LENGTH = 0x10;

  public static final int ORIGIN = 1;
  public static final int AS_PATH = 2;
  public static final int NEXT_HOP = 3;
  public static final int MED = 4;
  public static final int LOCAL_PREF = 5;
  public static final int ATOMIC_AGGREGATE = 6;
  public static final int AGGREGATOR = 7;
  public static final int COMMUNITIES = 8;
  public static final int ORIGINATOR_ID = 9;
  public static final int CLUSTER_LIST = 10;
  public static final int MP_REACH = 14;
  public static final int MP_UNREACH = 15;
  public static final int EXTENDED_COMMUNITIES = 16;
  public static final int AS4_PATH = 17;
  public static final int AS4_AGGREGATOR = 18;
  public static final int PMSI_TUNNEL = 22;
  public static final int TUNNEL_ENCAPSULATION = 23;
  public static final int IPV6_EXTENDED_COMMUNITIES = 25;
  public static final int AIGP = 26;
  public static final int PE_DISTINGUISHER_LABELS = 27;
  public static final int LINK_STATE = 29;
  public static final int LARGE_COMMUNITIES = 32;
  public static final int PREFIX_SID = 40;

  private Attribute() {}

  public static int flags(byte[] in, int at) {
    return Bytes.u8(in, at);
  }

  public static int type(byte[] in, int at) {
    return Bytes.u8(in, at + 1);
  }

  /** Where the value starts. */
  public static int value(byte[] in, int at) {
    return at + ((in[at] & EXTENDED_LENGTH) != 0 ? 4 : 3);
  }

  /** The length of the value. */
  public static int length(byte[] in, int at) {
    return (in[at] & EXTENDED_LENGTH) != 0 ? Bytes.u16(in, at + 2) : Bytes.u8(in, at + 2);
  }

  /** Where the value ends and the next attribute starts. */
  public static int end(byte[] in, int at) {
    return value(in, at) + length(in, at);
  }

  /** Appends a header, in the short form if the length allows. */
  public static void putHeader(Bytes out, int flags, int type, int length) {
    if (length > 255) {
      out.put8(flags | EXTENDED_LENGTH).put8(type).put16(length);
    } else {
      out.put8(flags & ~EXTENDED_LENGTH).put8(type).put8(length);
    }
  }

  public static void put(Bytes out, int flags, int type, Bytes value) {
    putHeader(out, flags, type, value.size());
    out.put(value);
  }
}
