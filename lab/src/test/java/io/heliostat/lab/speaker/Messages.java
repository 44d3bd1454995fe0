package io.heliostat.lab.speaker;

import java.nio.ByteBuffer;
import java.util.HexFormat;
import java.util.List;

/** Writes BGP messages and their parts, in hex. */
public final class Messages {
  public static final int HEADER = 19;
  public static final int OPEN = 1;
  public static final int UPDATE = 2;
  public static final int NOTIFICATION = 3;
  public static final int KEEPALIVE = 4;

  /** ORIGIN IGP, an empty AS_PATH and LOCAL_PREF 100. */
  public static final String PLAIN_ATTRIBUTES = "40010100" + "400200" + "40050400000064";

  private static final HexFormat HEX = HexFormat.of();

  private Messages() {}

  public static byte[] bytes(String hex) {
    return HEX.parseHex(hex);
  }

  /** From the position to the limit, which stay as they are. */
  public static String hex(ByteBuffer bytes) {
    byte[] copy = new byte[bytes.remaining()];
    bytes.get(bytes.position(), copy);
    return HEX.formatHex(copy);
  }

  public static String message(int type, String body) {
    return "ff".repeat(16) + u16(HEADER + body.length() / 2) + u8(type) + body;
  }

  /** An OPEN with hold time 0, so that neither side owes keepalives. */
  public static String open(int as, int routerId, String capabilities) {
    return message(
        OPEN, "04" + u16(as) + "0000" + u32(routerId) + sized8("02" + sized8(capabilities)));
  }

  public static String multiprotocol(AfiSafi family) {
    return "0104" + u16(family.afi()) + u16(family.safi());
  }

  public static String fourOctetAs(int as) {
    return "4104" + u32(as);
  }

  /** RFC 8950. */
  public static String extendedNextHop(AfiSafi family) {
    return "0506" + u16(family.afi()) + u16(family.safi()) + "0002";
  }

  /** RFC 7911, in one direction. */
  public static String addPath(AfiSafi family, boolean send) {
    return "4504" + family.hex() + (send ? "02" : "01");
  }

  /** RFC 4724, with a restart time of 120 s and forwarding kept. */
  public static String gracefulRestart(List<AfiSafi> families) {
    List<String> tuples = families.stream().map(family -> family.hex() + "80").toList();
    return "40" + sized8(u16(120) + String.join("", tuples));
  }

  public static String attribute(int flags, int type, String value) {
    return value.length() / 2 > 255
        ? u8(flags | 0x10) + u8(type) + sized16(value)
        : u8(flags & ~0x10) + u8(type) + sized8(value);
  }

  public static String update(String withdrawn, String attributes, String nlri) {
    return message(UPDATE, sized16(withdrawn) + sized16(attributes) + nlri);
  }

  public static String announce(AfiSafi family, String nextHop, String attributes, String nlri) {
    if (family.equals(AfiSafi.IPV4) && nextHop.length() == 8) {
      return update("", attributes + attribute(0x40, 3, nextHop), nlri);
    }
    String reach = family.hex() + sized8(nextHop) + "00" + nlri;
    return update("", attribute(0x80, 14, reach) + attributes, "");
  }

  public static String withdraw(AfiSafi family, String nlri) {
    return family.equals(AfiSafi.IPV4)
        ? update(nlri, "", "")
        : update("", attribute(0x80, 15, family.hex() + nlri), "");
  }

  public static String endOfRib(AfiSafi family) {
    return withdraw(family, "");
  }

  public static String sized8(String hex) {
    return u8(hex.length() / 2) + hex;
  }

  public static String sized16(String hex) {
    return u16(hex.length() / 2) + hex;
  }

  public static String u8(int value) {
    return HEX.toHexDigits((byte) value);
  }

  public static String u16(int value) {
    return HEX.toHexDigits((short) value);
  }

  public static String u32(int value) {
    return HEX.toHexDigits(value);
  }
}
