package io.heliostat.view;

import io.heliostat.net.Addresses;
import io.heliostat.net.Bytes;
import io.heliostat.wire.Communities;
import io.heliostat.wire.Tunnels;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.HexFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Extended communities other than route targets and origins, each as one word without spaces. */
final class ExtendedCommunityText {
  private static final HexFormat MAC = HexFormat.ofDelimiter(":");

  private ExtendedCommunityText() {}

  /** Null for one of an unknown kind. */
  static @Nullable String of(byte[] in) {
    return switch (Bytes.u16(in, 0)) {
      case 0x0004, 0x4004 -> "bandwidth:" + Bytes.u16(in, 2) + ":" + rate(in, 4, 8, "bps");
      case 0x0005, 0x0105, 0x0205 -> "ospf-domain:" + administered(in);
      case 0x0107 -> "ospf-router-id:" + Addresses.format(in, 2, 4);
      case 0x0306 ->
          "ospf-route-type:%s:%d:%d"
              .formatted(Addresses.format(in, 2, 4), Bytes.u8(in, 6), Bytes.u8(in, 7));
      case 0x0009 -> "source-as:" + Bytes.u16(in, 2);
      case 0x0209 -> "source-as:" + Bytes.u32(in, 2);
      case 0x000a, 0x010a -> "l2vpn-id:" + administered(in);
      case 0x010b -> "vrf-route-import:" + administered(in);
      case 0x030b -> "color:" + Bytes.u32(in, 4) + colourOnly(Bytes.u8(in, 2) >> 6);
      case 0x030c -> "encapsulation:" + Tunnels.name(Bytes.u16(in, 6));
      case 0x030d -> "default-gateway";
      case 0x4300 ->
          Bytes.u8(in, 7) > 2
              ? null
              : "rpki:" + List.of("valid", "not-found", "invalid").get(in[7]);
      case 0x800a ->
          "layer2:encapsulation=%d:mtu=%d%s"
              .formatted(
                  Bytes.u8(in, 2), Bytes.u16(in, 4), flags(in[3], "sequenced", "control-word"));
      default -> in[0] == 6 ? ofEvpn(in) : ofFlowSpec(in);
    };
  }

  /** RFC 7432 section 7, RFC 9135, 8214, 8317, 8584 and 9047. */
  private static @Nullable String ofEvpn(byte[] in) {
    return switch (in[1]) {
      case 0 -> "mac-mobility:" + Bytes.u32(in, 4) + flags(in[2], "static");
      case 1 ->
          "esi-label:"
              + (Bytes.u24(in, 5) >> 4)
              + ((in[2] & 1) == 0 ? ":all-active" : ":single-active")
              + flags(in[2] & ~1);
      case 2 -> "es-import:" + MAC.formatHex(in, 2, 8);
      case 3 -> "router-mac:" + MAC.formatHex(in, 2, 8);
      case 4 ->
          "evpn-layer2:mtu=" + Bytes.u16(in, 4) + flags(in[3], "backup", "primary", "control-word");
      case 5 -> "e-tree:" + (Bytes.u24(in, 5) >> 4) + flags(in[2], "leaf");
      case 6 ->
          "df-election:algorithm=%d:preference=%d:capabilities=0x%04x"
              .formatted(in[2] & 0x1f, Bytes.u16(in, 6), Bytes.u16(in, 3));
      case 8 -> "arp-nd" + flags(in[2], "router", "override", "", "immutable");
      default -> null;
    };
  }

  /** RFC 8955 section 7. */
  private static @Nullable String ofFlowSpec(byte[] in) {
    return switch (Bytes.u16(in, 0)) {
      case 0x8006 -> "traffic-rate:" + (Bytes.i32(in, 4) == 0 ? "discard" : rate(in, 4, 8, "bps"));
      case 0x800c -> "packet-rate:" + (Bytes.i32(in, 4) == 0 ? "discard" : rate(in, 4, 1, "pps"));
      case 0x8007 -> "traffic-action" + flags(in[7], "terminal", "sample");
      case 0x8008, 0x8108, 0x8208 -> "redirect:" + administered(in);
      case 0x8009 -> "mark-dscp:" + (in[7] & 0x3f);
      default -> null;
    };
  }

  /** The value as that of a route target is written. */
  private static String administered(byte[] in) {
    byte[] target = new Bytes().put8(in[0] & 3).put8(2).put(in, 2, 6).toArray();
    return Communities.extended(target, 0).substring("target:".length());
  }

  private static String colourOnly(int bits) {
    return bits == 0 ? "" : ":co=" + (bits >> 1) + (bits & 1);
  }

  /** The names are from the lowest bit up. Bits without one are shown as a number. */
  private static String flags(int octet, String... names) {
    StringBuilder text = new StringBuilder();
    int left = octet & 0xff;
    for (int bit = 0; bit < names.length; bit++) {
      if ((left >> bit & 1) != 0 && !names[bit].isEmpty()) {
        text.append(':').append(names[bit]);
        left &= ~(1 << bit);
      }
    }
    return left == 0 ? text.toString() : text + ":flags=0x%02x".formatted(left);
  }

  /** Six digits hide the rounding of a float. */
  static String rate(byte[] in, int at, int factor, String unit) {
    float given = Float.intBitsToFloat(Bytes.i32(in, at));
    if (!Float.isFinite(given)) {
      return Float.toString(given);
    }
    BigDecimal rate = BigDecimal.valueOf((double) given * factor).round(new MathContext(6));
    int thousands = Math.max(0, Math.min(4, (rate.precision() - rate.scale() - 1) / 3));
    return rate.movePointLeft(3 * thousands).stripTrailingZeros().toPlainString()
        + List.of("", "k", "M", "G", "T").get(thousands)
        + unit;
  }
}
