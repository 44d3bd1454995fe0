package io.heliostat.family;

import static io.heliostat.family.NlriFormat.MALFORMED;

import com.google.common.collect.ImmutableList;
import io.heliostat.net.Bytes;
import io.heliostat.net.IpPrefix;
import java.util.List;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** The components of a flow specification, in the order of their types (RFC 8955 4.2.2). */
enum FlowComponent {
  DESTINATION("destination", 0, 0),
  SOURCE("source", 0, 0),
  PROTOCOL("protocol", 8, 1),
  PORT("port", 8, 2),
  DESTINATION_PORT("destination-port", 8, 2),
  SOURCE_PORT("source-port", 8, 2),
  ICMP_TYPE("icmp-type", 8, 1),
  ICMP_CODE("icmp-code", 8, 1),
  TCP_FLAGS("tcp-flags", 2, 2, "fin", "syn", "rst", "psh", "ack", "urg", "ece", "cwr"),
  PACKET_LENGTH("packet-length", 8, 2),
  DSCP("dscp", 1, 1),
  FRAGMENT("fragment", 1, 1, "dont-fragment", "is-fragment", "first-fragment", "last-fragment"),
  FLOW_LABEL("flow-label", 8, 4);

  static final List<FlowComponent> ALL = List.of(values());

  private static final int MOST_TERMS_FOR_FRR = 5;
  private static final int END_OF_LIST = 0x80;
  private static final int AND = 0x40;
  private static final int LENGTH = 0x30;
  private static final int LESS_OR_GREATER = 0x06;
  private static final int NOT = 0x02;
  private static final int MATCH_ALL = 0x01;
  private static final List<String> COMPARISONS =
      List.of("false", "=", ">", ">=", "<", "<=", "!=", "true");

  private final String label;

  /** The most bytes that a value may have; zero for a prefix. */
  private final int valueBytes;

  /** The size of the packet's field, to which a longer value is cut. */
  private final int fieldBytes;

  /** The names of a bitmask's bits, from the lowest; empty for a number. */
  private final ImmutableList<String> bits;

  FlowComponent(String label, int valueBytes, int fieldBytes, String... bits) {
    this.fieldBytes = fieldBytes;
    this.label = label;
    this.valueBytes = valueBytes;
    this.bits = ImmutableList.copyOf(bits);
  }

  static @Nullable FlowComponent of(int type, boolean v6) {
    return type >= 1 && type <= ALL.size() - (v6 ? 0 : 1) ? ALL.get(type - 1) : null;
  }

  /** Where the value that starts at {@code at} ends, or {@link NlriFormat#MALFORMED}. */
  int after(boolean v6, byte[] in, int at, int end) {
    if (valueBytes == 0) {
      return afterPrefix(v6, in, at, end);
    }
    while (at < end) {
      int operator = in[at];
      at += 1 + lengthOf(operator);
      if (at > end || lengthOf(operator) > valueBytes) {
        return MALFORMED;
      }
      if ((operator & END_OF_LIST) != 0) {
        return at;
      }
    }
    return MALFORMED;
  }

  /**
   * Appends a checked value as RFC 8955 has it sent: without the bits that a receiver is to ignore,
   * and no longer than its field. BIRD ends the session over anything else. False if it does not
   * fit.
   */
  boolean copy(boolean v6, byte[] in, int at, int end, Bytes out) {
    if (valueBytes == 0) {
      int padding = -(Bytes.u8(in, at) - (v6 ? Bytes.u8(in, at + 1) : 0)) & 7;
      out.put(in, at, end - at - 1).put8(in[end - 1] & (0xff << padding));
      return true;
    }
    boolean fits = true;
    for (int term = at; term < end; term += 1 + lengthOf(in[term])) {
      int length = Math.min(lengthOf(in[term]), fieldBytes);
      long value = valueOf(in, term) & meaningfulBits(v6);
      int kept = END_OF_LIST | (term == at ? 0 : AND) | (bits.isEmpty() ? 7 : NOT | MATCH_ALL);
      fits &= value >>> (8 * length) == 0;
      out.put8((in[term] & kept) | ((Integer.numberOfTrailingZeros(length) << 4) & LENGTH));
      for (int shift = 8 * (length - 1); shift >= 0; shift -= 8) {
        out.put8((int) (value >>> shift));
      }
    }
    return fits;
  }

  /** RFC 8955 sections 4.2.2.9, 4.2.2.11 and 4.2.2.12, and RFC 8956 section 3.6. */
  private long meaningfulBits(boolean v6) {
    return switch (this) {
      case TCP_FLAGS -> 0xfff;
      case DSCP -> 0x3f;
      case FRAGMENT -> v6 ? 0xe : 0xf;
      default -> -1;
    };
  }

  private static long valueOf(byte[] in, int term) {
    int valueBits = 8 * lengthOf(in[term]);
    return IpPrefix.word(in, term + 1, valueBits) >>> (64 - valueBits);
  }

  boolean isFragile(boolean v6, byte[] in, int at, int end) {
    if (valueBytes == 0) {
      return v6 && in[at + 1] != 0;
    }
    int terms = 0;
    for (int term = at; term < end; term += 1 + lengthOf(in[term])) {
      terms++;
      if (bits.isEmpty() && (in[term] & LESS_OR_GREATER) == LESS_OR_GREATER) {
        return true;
      }
    }
    return terms > MOST_TERMS_FOR_FRR;
  }

  /** An IPv6 pattern holds only the bits from its offset to its length (RFC 8956 section 3.1). */
  private static int afterPrefix(boolean v6, byte[] in, int at, int end) {
    int pattern = at + (v6 ? 2 : 1);
    if (pattern > end) {
      return MALFORMED;
    }
    int length = Bytes.u8(in, at);
    int offset = v6 ? Bytes.u8(in, at + 1) : 0;
    int next = pattern + (length - offset + 7) / 8;
    return length <= (v6 ? 128 : 32) && (offset == 0 || offset < length) && next <= end
        ? next
        : MALFORMED;
  }

  private static int lengthOf(int operator) {
    return 1 << (operator >> 4 & 3);
  }

  /** The name and the checked value, with {@code &} for AND and {@code ,} for OR. */
  String print(boolean v6, byte[] in, int at, int end) {
    if (valueBytes == 0) {
      return label + " " + printPrefix(v6, in, at);
    }
    StringBuilder text = new StringBuilder(label);
    for (int term = at; term < end; term += 1 + lengthOf(in[term])) {
      int operator = in[term];
      long value = valueOf(in, term);
      text.append(term == at ? " " : (operator & AND) != 0 ? "&" : ",");
      text.append(bits.isEmpty() ? printNumber(operator, value) : printBits(operator, value));
    }
    return text.toString();
  }

  private static String printPrefix(boolean v6, byte[] in, int at) {
    int length = Bytes.u8(in, at);
    int offset = v6 ? Bytes.u8(in, at + 1) : 0;
    int pattern = at + (v6 ? 2 : 1);
    byte[] address = new byte[16];
    for (int bit = 0; bit < length - offset; bit++) {
      if ((in[pattern + bit / 8] & 0x80 >> (bit % 8)) != 0) {
        address[(offset + bit) / 8] |= (byte) (0x80 >> ((offset + bit) % 8));
      }
    }
    return IpPrefix.of(v6, address, 0, length) + (offset == 0 ? "" : " offset " + offset);
  }

  private static String printNumber(int operator, long value) {
    int comparison = operator & 7;
    boolean constant = comparison == 0 || comparison == 7;
    return COMPARISONS.get(comparison) + (constant ? "" : Long.toUnsignedString(value));
  }

  private String printBits(int operator, long value) {
    StringJoiner names = new StringJoiner("+");
    for (int bit = 0; bit < bits.size(); bit++) {
      if ((value >> bit & 1) != 0) {
        names.add(bits.get(bit));
      }
    }
    long unnamed = value >>> bits.size() << bits.size();
    if (unnamed != 0 || value == 0) {
      names.add("0x" + Long.toHexString(unnamed));
    }
    return ((operator & NOT) != 0 ? "!" : "") + ((operator & MATCH_ALL) != 0 ? "=" : "") + names;
  }
}
