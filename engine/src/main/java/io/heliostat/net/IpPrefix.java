package io.heliostat.net;

import java.util.Comparator;

/**
 * An IP prefix as numbers. The address is left-aligned in {@code high} and {@code low}, so an IPv4
 * address is the top half of {@code high}. Bits past {@code length} are zero.
 *
 * <p>Prefixes sort by address and then length: each comes just before those that it contains.
 */
public record IpPrefix(boolean v6, long high, long low, int length)
    implements Comparable<IpPrefix> {
  private static final Comparator<IpPrefix> ORDER =
      (a, b) -> {
        int order = Boolean.compare(a.v6, b.v6);
        order = order != 0 ? order : Long.compareUnsigned(a.high, b.high);
        order = order != 0 ? order : Long.compareUnsigned(a.low, b.low);
        return order != 0 ? order : Integer.compare(a.length, b.length);
      };

  public IpPrefix {
    if (length < 0 || length > (v6 ? 128 : 32)) {
      throw new IllegalArgumentException("a prefix cannot be " + length + " bits long");
    }
    high &= mask(length);
    low &= mask(length - 64);
  }

  /** Reads {@code 192.0.2.0/24} or a bare address, and refuses bits set past the length. */
  public static IpPrefix parse(String text) {
    int slash = text.indexOf('/');
    byte[] address = Addresses.bytes(slash < 0 ? text : text.substring(0, slash));
    IpPrefix host = of(address.length == 16, address, 0, address.length * 8);
    IpPrefix prefix =
        new IpPrefix(host.v6, host.high, host.low, AddressRange.lengthOf(text, host.length));
    if (prefix.high != host.high || prefix.low != host.low) {
      throw new IllegalArgumentException(
          "'" + text + "' has bits set past its length; did you mean " + prefix + "?");
    }
    return prefix;
  }

  /** The first {@code length} bits at {@code at}; reads no byte beyond them. */
  public static IpPrefix of(boolean v6, byte[] in, int at, int length) {
    return new IpPrefix(v6, word(in, at, length), word(in, at + 8, length - 64), length);
  }

  /** Up to 64 of the first {@code bits} bits at {@code at}, left-aligned. */
  public static long word(byte[] in, int at, int bits) {
    long word = 0;
    for (int i = 0; i < 8 && i * 8 < bits; i++) {
      word |= (in[at + i] & 0xffL) << (56 - 8 * i);
    }
    return word & mask(bits);
  }

  /** Reads what {@link #writeTo} wrote. */
  public static IpPrefix readFrom(StoredReader in) {
    boolean v6 = in.flag();
    int length = in.u8();
    return of(v6, in.bytes((length + 7) / 8), 0, length);
  }

  public void writeTo(StoredWriter out) {
    out.flag(v6);
    out.u8(length);
    for (int i = 0; i * 8 < length; i++) {
      out.u8((int) ((i < 8 ? high : low) >>> (56 - 8 * (i % 8))));
    }
  }

  static long mask(int bits) {
    return bits <= 0 ? 0 : bits >= 64 ? -1L : -1L << (64 - bits);
  }

  /** 32 or 128. */
  public int addressBits() {
    return v6 ? 128 : 32;
  }

  public boolean contains(IpPrefix other) {
    return v6 == other.v6
        && length <= other.length
        && high == (other.high & mask(length))
        && low == (other.low & mask(length - 64));
  }

  /** The address without the length. */
  public String address() {
    return Addresses.format(new Bytes(16).put64(high).put64(low).array(), 0, v6 ? 16 : 4);
  }

  @Override
  public int compareTo(IpPrefix other) {
    return ORDER.compare(this, other);
  }

  @Override
  public String toString() {
    return address() + "/" + length;
  }
}
