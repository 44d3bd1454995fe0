package io.heliostat.lab.speaker;

/**
 * One NLRI in hex, with its length field.
 *
 * @param pathId empty without ADD-PATH
 */
public record Nlri(AfiSafi family, String pathId, String hex) {
  private static final String NO_LABEL = "800000";

  /** How many bytes the NLRI at the cursor has. */
  static int length(AfiSafi family, Cursor in) {
    return switch (family.safi()) {
      case 5, 70 -> 2 + in.peek(1, 1); // RFC 6514 section 4, RFC 7432 section 7
      case 65 -> 2 + in.peek(0, 2); // RFC 4761 section 3.2.2
      case 71 -> 4 + in.peek(2, 2); // RFC 9552 section 5.2
      case 133, 134 -> // RFC 8955 section 4.1
          in.peek(0, 1) < 0xf0 ? 1 + in.peek(0, 1) : 2 + (in.peek(0, 2) & 0xfff);
      default -> 1 + (in.peek(0, 1) + 7) / 8;
    };
  }

  public boolean isLabeled() {
    return family.safi() == 4 || family.safi() == 128;
  }

  /** What identifies the route, whatever labels and other payload come with it. */
  public String key() {
    if (isLabeled()) {
      return withLabel(NO_LABEL).hex;
    }
    return switch (family.safi()) {
      case 65 -> bytes(2, 14);
      case 70 -> bytes(0, 1) + evpnKey();
      default -> hex;
    };
  }

  /** The same route with one label field in place of its stack (RFC 8277 section 2). */
  public Nlri withLabel(String field) {
    int end = 4;
    boolean none = bytes(1, 4).equals(NO_LABEL) || bytes(1, 4).equals("000000");
    while (!none && (number(end - 1) & 1) == 0) {
      end += 3;
    }
    String length = Messages.u8(number(0) - 8 * (end - 4));
    return new Nlri(family, pathId, length + field + hex.substring(2 * end));
  }

  /** RFC 7432 section 7, RFC 9136 section 3.1 and RFC 9251 section 9. */
  private String evpnKey() {
    int end = hex.length() / 2;
    return switch (number(0)) {
      case 1 -> bytes(2, 24);
      case 2 -> bytes(2, 10) + bytes(20, 32 + number(31) / 8);
      case 5 -> bytes(2, 10) + bytes(20, end == 36 ? 29 : 41);
      case 6, 7 -> bytes(2, end - 1);
      case 8 -> bytes(2, end - 6);
      default -> bytes(2, end);
    };
  }

  private String bytes(int from, int to) {
    return hex.substring(2 * from, 2 * to);
  }

  private int number(int at) {
    return Integer.parseInt(bytes(at, at + 1), 16);
  }
}
