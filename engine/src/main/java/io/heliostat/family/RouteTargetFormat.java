package io.heliostat.family;

import io.heliostat.net.Bytes;
import java.util.Arrays;

/**
 * Route target membership (RFC 4684 section 4): a prefix of [origin AS][route target]. The key is
 * the wire form with its trailing bits zero.
 */
final class RouteTargetFormat implements NlriFormat {
  private static final int ORIGIN_BITS = 32;
  private static final int WHOLE_BITS = 96;

  @Override
  public int read(byte[] in, int at, int end, boolean withdrawal, Nlri into) {
    int bits = Bytes.u8(in, at);
    int next = at + 1 + (bits + 7) / 8;
    if ((bits != 0 && bits < ORIGIN_BITS) || bits > WHOLE_BITS || next > end) {
      return MALFORMED;
    }
    into.clear();
    IpPrefixFormat.putPrefix(into.key, bits, in, at + 1);
    return next;
  }

  @Override
  public void write(Nlri nlri, boolean withdrawal, Bytes out) {
    out.put(nlri.key);
  }

  /** GoBGP 3.10 crashes over the default membership, and cannot read a partial one. */
  @Override
  public boolean isFragile(Nlri nlri) {
    return Bytes.u8(nlri.key.array(), 0) != WHOLE_BITS;
  }

  @Override
  public String print(Nlri nlri) {
    byte[] key = Arrays.copyOf(nlri.key.toArray(), 1 + WHOLE_BITS / 8);
    int bits = Bytes.u8(key, 0);
    if (bits == 0) {
      return "default";
    }
    String origin = "origin-as " + Bytes.u32(key, 1) + " ";
    if (bits == ORIGIN_BITS) {
      return origin + "any";
    }
    return origin + target(key, 5) + (bits == WHOLE_BITS ? "" : "/" + bits);
  }

  private static String target(byte[] in, int at) {
    long value = Bytes.i64(in, at) & RouteDistinguisher.VALUE_MASK;
    return switch (Bytes.u16(in, at)) {
      case 0x0002, 0x0102, 0x0202 ->
          "target:" + RouteDistinguisher.print((long) in[at] << 48 | value);
      case 0x0602 -> "es-import:" + Fields.octets(in, at + 2, 6); // RFC 7432 section 7.6
      default -> Fields.hex(in, at, 8);
    };
  }
}
