package io.heliostat.net;

import java.net.InetAddress;
import java.util.List;
import java.util.function.Function;

/** The addresses that share the first {@code length} bits of {@code network}. */
public record AddressRange(InetAddress network, int length) {
  /** The range of one address. */
  public static AddressRange of(InetAddress address) {
    return new AddressRange(address, address.getAddress().length * 8);
  }

  /** Reads {@code 192.0.2.0/24}, or a bare address as a range of one. */
  public static AddressRange parse(String text, Function<String, InetAddress> addresses) {
    InetAddress address = addresses.apply(text.split("/", 2)[0]);
    return new AddressRange(address, lengthOf(text, address.getAddress().length * 8));
  }

  /** The length after the slash in {@code text}; {@code most} if there is no slash. */
  public static int lengthOf(String text, int most) {
    int slash = text.indexOf('/');
    if (slash < 0) {
      return most;
    }
    String digits = text.substring(slash + 1);
    if (!digits.matches("[0-9]{1,3}") || Integer.parseInt(digits) > most) {
      throw new IllegalArgumentException("'" + text + "' needs a length from 0 to " + most);
    }
    return Integer.parseInt(digits);
  }

  public boolean contains(InetAddress address) {
    byte[] bytes = address.getAddress();
    return contains(bytes, 0, bytes.length);
  }

  /** The same for the address in these 4 or 16 bytes. */
  public boolean contains(byte[] in, int at, int bytes) {
    byte[] ours = network.getAddress();
    if (ours.length != bytes) {
      return false;
    }
    for (int i = 0; i * 8 < length; i++) {
      int mask = 0xff00 >> Math.min(8, length - i * 8);
      if (((ours[i] ^ in[at + i]) & mask & 0xff) != 0) {
        return false;
      }
    }
    return true;
  }

  /** Of a range of more than one address, whose network has no bits beyond its length. */
  public List<AddressRange> halves() {
    byte[] upper = network.getAddress();
    upper[length / 8] |= (byte) (0x80 >> (length % 8));
    return List.of(
        new AddressRange(network, length + 1), new AddressRange(Addresses.of(upper), length + 1));
  }

  @Override
  public String toString() {
    return Addresses.format(network) + "/" + length;
  }
}
