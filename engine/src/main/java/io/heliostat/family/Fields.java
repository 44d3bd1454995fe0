package io.heliostat.family;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.heliostat.net.Addresses;
import io.heliostat.net.Bytes;
import io.heliostat.net.IpPrefix;
import java.util.HexFormat;
import java.util.StringJoiner;

/** Prints the fields of a checked key one after another, each as {@code name value}. */
final class Fields {
  private final StringJoiner text = new StringJoiner(" ");
  private final byte[] in;
  private final int end;
  private int at;

  Fields(byte[] in, int at, int end) {
    this.in = in;
    this.at = at;
    this.end = end;
  }

  /** The 20-bit labels in these three-byte fields (RFC 3032), with commas between. */
  static String labels(byte[] in, int at, int end) {
    return threeByteFields(in, at, end, 4);
  }

  /** The same fields as 24-bit network identifiers (RFC 8365 section 5.1.3). */
  static String networkIds(byte[] in, int at, int end) {
    return threeByteFields(in, at, end, 0);
  }

  private static String threeByteFields(byte[] in, int at, int end, int shift) {
    StringJoiner values = new StringJoiner(",");
    for (; at < end; at += 3) {
      values.add(Integer.toString(Bytes.u24(in, at) >>> shift));
    }
    return values.toString();
  }

  static String octets(byte[] in, int at, int length) {
    return HexFormat.ofDelimiter(":").formatHex(in, at, at + length);
  }

  static String hex(byte[] in, int at, int length) {
    return "0x" + HexFormat.of().formatHex(in, at, at + length);
  }

  /**
   * Checks an address that follows its length in bits: 32, 128 or, if {@code optional}, 0.
   *
   * @param at may be {@link NlriFormat#MALFORMED}, so that checks can be chained
   * @return where the next field starts, or {@link NlriFormat#MALFORMED}
   */
  static int afterAddress(byte[] in, int at, int end, boolean optional) {
    if (at < 0 || at >= end) {
      return NlriFormat.MALFORMED;
    }
    int bits = Bytes.u8(in, at);
    int next = at + 1 + bits / 8;
    return (bits == 32 || bits == 128 || (bits == 0 && optional)) && next <= end
        ? next
        : NlriFormat.MALFORMED;
  }

  @CanIgnoreReturnValue
  Fields word(String word) {
    text.add(word);
    return this;
  }

  @CanIgnoreReturnValue
  Fields rd() {
    return field("rd", RouteDistinguisher.print(Bytes.i64(in, at)), RouteDistinguisher.BYTES);
  }

  @CanIgnoreReturnValue
  Fields u16(String name) {
    return field(name, Integer.toString(Bytes.u16(in, at)), 2);
  }

  @CanIgnoreReturnValue
  Fields u32(String name) {
    return field(name, Long.toString(Bytes.u32(in, at)), 4);
  }

  @CanIgnoreReturnValue
  Fields esi() {
    return field("esi", octets(in, at, 10), 10);
  }

  @CanIgnoreReturnValue
  Fields mac() {
    return field("mac", octets(in, at + 1, 6), 7);
  }

  /** An address after its length in bits; a wildcard (RFC 6625) is {@code *}. */
  @CanIgnoreReturnValue
  Fields address(String name) {
    int length = Bytes.u8(in, at) / 8;
    String value =
        length == 0 ? "*" : length == 1 ? "*-bidir" : Addresses.format(in, at + 1, length);
    return field(name, value, 1 + length);
  }

  /** An address after its length in bits, left out if that is zero. */
  @CanIgnoreReturnValue
  Fields addressIfAny(String name) {
    return in[at] == 0 ? this : address(name);
  }

  /** An address that takes up the rest. */
  @CanIgnoreReturnValue
  Fields lastAddress(String name) {
    return field(name, Addresses.format(in, at, end - at), end - at);
  }

  /** A length in bits and a whole address, which take up the rest. */
  @CanIgnoreReturnValue
  Fields lastPrefix() {
    return word(IpPrefix.of(end - at > 5, in, at + 1, Bytes.u8(in, at)).toString());
  }

  private Fields field(String name, String value, int length) {
    text.add(name).add(value);
    at += length;
    return this;
  }

  @Override
  public String toString() {
    return text.toString();
  }
}
