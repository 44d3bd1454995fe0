package io.heliostat.testing;

import com.google.common.net.InetAddresses;
import java.util.HexFormat;

/** Writes BGP messages as hex, straight from the RFCs and without the product's codec. */
public final class Hex {
  public static final String IPV4 = "000101";
  public static final String IPV6 = "000201";
  public static final String IPV4_MULTICAST = "000102";
  public static final String IPV6_MULTICAST = "000202";
  public static final String VPNV4 = "000180";
  public static final String RTC = "000184";

  public static final String ROUTE_REFRESH = "0200";
  public static final String ENHANCED_REFRESH = "4600";
  public static final String EXTENDED_MESSAGES = "0600";

  private Hex() {}

  public static byte[] bytes(String hex) {
    return HexFormat.of().parseHex(hex.replace(" ", ""));
  }

  public static String of(byte[] bytes) {
    return HexFormat.of().formatHex(bytes);
  }

  public static String u8(int value) {
    return HexFormat.of().toHexDigits((byte) value);
  }

  public static String u16(int value) {
    return HexFormat.of().toHexDigits((short) value);
  }

  public static String u32(long value) {
    return HexFormat.of().toHexDigits((int) value);
  }

  public static int size(String hex) {
    return hex.replace(" ", "").length() / 2;
  }

  public static String ip(String address) {
    return of(InetAddresses.forString(address).getAddress());
  }

  public static String prefix(String text) {
    int slash = text.indexOf('/');
    int bits = Integer.parseInt(text.substring(slash + 1));
    return u8(bits) + ip(text.substring(0, slash)).substring(0, (bits + 7) / 8 * 2);
  }

  /** A VPN prefix with one label, in route distinguisher 0:rd. */
  public static String vpn(int label, int rd, String text) {
    String plain = prefix(text);
    return u8(Integer.parseInt(plain.substring(0, 2), 16) + 88)
        + String.format("%06x", (label << 4) | 1)
        + u32(0)
        + u32(rd)
        + plain.substring(2);
  }

  /** Route target 65000:number. */
  public static String target(int number) {
    return "0002fde8" + u32(number);
  }

  /** The route target membership NLRI for {@link #target}. */
  public static String membership(int number) {
    return "60" + u32(65000) + target(number);
  }

  public static String attribute(int flags, int type, String value) {
    int size = size(value);
    return size > 255
        ? u8(flags | 0x10) + u8(type) + u16(size) + value
        : u8(flags) + u8(type) + u8(size) + value;
  }

  public static String reach(String family, String nextHop, String nlri) {
    return attribute(0x80, 14, family + u8(size(nextHop)) + nextHop + "00" + nlri);
  }

  public static String unreach(String family, String nlri) {
    return attribute(0x80, 15, family + nlri);
  }

  public static String message(int type, String body) {
    return "ff".repeat(16) + u16(19 + size(body)) + u8(type) + body;
  }

  public static String update(String withdrawn, String attributes, String nlri) {
    return message(2, u16(size(withdrawn)) + withdrawn + u16(size(attributes)) + attributes + nlri);
  }

  public static String withdrawal(String family, String nlri) {
    return family.equals(IPV4) ? update(nlri, "", "") : update("", unreach(family, nlri), "");
  }

  public static String endOfRib(String family) {
    return withdrawal(family, "");
  }

  public static String keepalive() {
    return message(4, "");
  }

  public static String refresh(String family, int subtype) {
    return message(5, family.substring(0, 4) + u8(subtype) + family.substring(4));
  }

  public static String open(int as, int holdSeconds, String routerId, String capabilities) {
    int size = size(capabilities);
    String plain = size == 0 ? "00" : u8(size + 2) + "02" + u8(size);
    String extended = "ffff" + u16(size + 3) + "02" + u16(size); // RFC 9072
    return message(
        1,
        "04"
            + u16(as)
            + u16(holdSeconds)
            + ip(routerId)
            + (size > 253 ? extended : plain)
            + capabilities);
  }

  public static String capability(int code, String value) {
    return u8(code) + u8(size(value)) + value;
  }

  /** The multiprotocol capability for each family. */
  public static String families(String... families) {
    StringBuilder all = new StringBuilder();
    for (String family : families) {
      all.append(capability(1, family.substring(0, 4) + "00" + family.substring(4)));
    }
    return all.toString();
  }

  public static String fourOctetAs(long as) {
    return capability(65, u32(as));
  }

  /** The mode is 1 to receive, 2 to send, 3 for both. */
  public static String addPath(String family, int mode) {
    return capability(69, family + u8(mode));
  }

  /** The flags are 8 for R and 4 for N. Each entry is a family and then 80 for the F bit, or 00. */
  public static String gracefulRestart(int flags, int seconds, String... entries) {
    return capability(64, u16((flags << 12) | seconds) + String.join("", entries));
  }

  public static String longLived(String family, int seconds) {
    return capability(71, family + "80" + String.format("%06x", seconds));
  }
}
