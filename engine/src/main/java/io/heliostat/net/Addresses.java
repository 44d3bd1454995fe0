package io.heliostat.net;

import com.google.common.net.InetAddresses;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Arrays;
import java.util.Comparator;

/** Reads and prints IP addresses. Never asks the DNS. */
public final class Addresses {
  /** IPv4 before IPv6, then numerically. */
  public static final Comparator<InetAddress> ORDER =
      Comparator.comparing(
          InetAddress::getAddress,
          (a, b) -> a.length != b.length ? a.length - b.length : Arrays.compareUnsigned(a, b));

  private Addresses() {}

  /** Reads an address literal, or throws {@link IllegalArgumentException}. */
  public static InetAddress parse(String text) {
    if (!InetAddresses.isInetAddress(text)) {
      throw new IllegalArgumentException("'" + text + "' is not an IP address");
    }
    return InetAddresses.forString(text);
  }

  /** The 4 or 16 bytes of a literal. An IPv4-mapped IPv6 address keeps its 16. */
  public static byte[] bytes(String text) {
    InetAddress address = parse(text);
    return text.contains(":") ? asIpv6(address) : address.getAddress();
  }

  /** The 16 bytes of an address, which for IPv4 are those of its mapped form. */
  public static byte[] asIpv6(InetAddress address) {
    byte[] bytes = address.getAddress();
    if (bytes.length == 16) {
      return bytes;
    }
    byte[] mapped = new byte[16];
    mapped[10] = mapped[11] = (byte) 0xff;
    System.arraycopy(bytes, 0, mapped, 12, 4);
    return mapped;
  }

  /** Such an address is unique only on its link, so it cannot name a peer. */
  public static boolean isLinkLocalIpv6(InetAddress address) {
    return isLinkLocal(asIpv6(address), 0);
  }

  /** Whether the IPv6 address in these bytes is in fe80::/10. */
  public static boolean isLinkLocal(byte[] in, int at) {
    return Bytes.u16(in, at) >>> 6 == 0xfe80 >>> 6;
  }

  /** The address with these 4 or 16 bytes. */
  public static InetAddress of(byte[] bytes) {
    if (bytes.length != 4 && bytes.length != 16) {
      throw new IllegalArgumentException("an address of " + bytes.length + " bytes");
    }
    return parse(format(bytes, 0, bytes.length));
  }

  public static String format(InetAddress address) {
    return InetAddresses.toAddrString(address);
  }

  /** Prints {@code 192.0.2.1:179} or {@code [2001:db8::1]:179}. */
  public static String format(InetSocketAddress socket) {
    return InetAddresses.toUriString(socket.getAddress()) + ":" + socket.getPort();
  }

  /** Prints a BGP identifier or cluster id as a dotted quad. */
  public static String format(int id) {
    return (id >>> 24) + "." + (id >>> 16 & 255) + "." + (id >>> 8 & 255) + "." + (id & 255);
  }

  /** Prints 4 or 16 bytes; IPv6 as RFC 5952 asks. */
  public static String format(byte[] bytes, int at, int length) {
    if (length == 4) {
      return format(Bytes.i32(bytes, at));
    }
    if (Bytes.i64(bytes, at) == 0 && Bytes.i32(bytes, at + 8) == 0xffff) {
      return "::ffff:" + format(Bytes.i32(bytes, at + 12));
    }
    StringBuilder full = new StringBuilder();
    for (int i = 0; i < 16; i += 2) {
      full.append(i == 0 ? "" : ":").append(Integer.toHexString(Bytes.u16(bytes, at + i)));
    }
    return format(InetAddresses.forString(full.toString()));
  }

  /** Reads a dotted quad as a BGP identifier or cluster id. */
  public static int identifier(String text) {
    byte[] bytes = bytes(text);
    if (bytes.length != 4) {
      throw new IllegalArgumentException("'" + text + "' is not an IPv4 address");
    }
    return Bytes.i32(bytes, 0);
  }
}
