package io.heliostat.family;

import io.heliostat.net.Addresses;
import java.util.HexFormat;

/**
 * The text form of a route distinguisher (RFC 4364 section 4.2), held as its eight bytes. Route
 * targets share it: {@code 65000:1}, {@code 192.0.2.1:1}, and {@code 4200000000L:1} for the
 * four-octet type. On input, an AS number above 65535 needs no {@code L}.
 */
public final class RouteDistinguisher {
  public static final int BYTES = 8;

  /** The six bytes after the type. */
  public static final long VALUE_MASK = 0xffff_ffff_ffffL;

  private RouteDistinguisher() {}

  public static String print(long rd) {
    long wide = (rd & VALUE_MASK) >>> 16;
    return switch ((int) (rd >>> 48)) {
      case 0 -> (rd >>> 32) + ":" + (rd & 0xffff_ffffL);
      case 1 -> Addresses.format((int) wide) + ":" + (rd & 0xffff);
      case 2 -> wide + "L:" + (rd & 0xffff);
      default -> "0x" + HexFormat.of().toHexDigits(rd);
    };
  }

  /** Reads one of the three types, or throws {@link IllegalArgumentException}. */
  public static long parse(String text) {
    String[] parts = text.split(":", -1);
    if (parts.length != 2) {
      throw new IllegalArgumentException("'" + text + "' is neither AS:number nor address:number");
    }
    if (parts[0].contains(".")) {
      long address = Integer.toUnsignedLong(Addresses.identifier(parts[0]));
      return 1L << 48 | address << 16 | number(parts[1], 0xffff);
    }
    boolean marked = parts[0].endsWith("L");
    long as = number(parts[0].substring(0, parts[0].length() - (marked ? 1 : 0)), 0xffff_ffffL);
    return marked || as > 0xffff
        ? 2L << 48 | as << 16 | number(parts[1], 0xffff)
        : as << 32 | number(parts[1], 0xffff_ffffL);
  }

  private static long number(String digits, long most) {
    if (!digits.matches("[0-9]{1,10}") || Long.parseLong(digits) > most) {
      throw new IllegalArgumentException("'" + digits + "' is not a number from 0 to " + most);
    }
    return Long.parseLong(digits);
  }
}
