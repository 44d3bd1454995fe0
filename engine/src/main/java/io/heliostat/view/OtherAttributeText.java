package io.heliostat.view;

import io.heliostat.net.Addresses;
import io.heliostat.wire.Attribute;
import io.heliostat.wire.Tunnels;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** The attributes that have no field of their own in {@link RouteAttributes}, in words. */
final class OtherAttributeText {
  /** RFC 6514 section 5, and RFC 9574 for the last. */
  private static final Map<Integer, String> PMSI_TYPES =
      Map.of(
          0,
          "no-tunnel",
          1,
          "rsvp-te-p2mp",
          2,
          "mldp-p2mp",
          3,
          "pim-ssm",
          4,
          "pim-sm",
          5,
          "bidir-pim",
          6,
          "ingress-replication",
          7,
          "mldp-mp2mp",
          10,
          "assisted-replication");

  /** RFC 8986 section 10.2, from number 16 on. */
  private static final List<String> BEHAVIOURS =
      List.of(
          "End.DX6",
          "End.DX4",
          "End.DT6",
          "End.DT4",
          "End.DT46",
          "End.DX2",
          "End.DX2V",
          "End.DT2U",
          "End.DT2M");

  private static final int ONLY_TO_CUSTOMER = 35;

  private OtherAttributeText() {}

  /**
   * Null for an attribute that is unknown, or not of its usual form.
   *
   * @param networkIds label fields hold a VNI (RFC 8365 section 5.1.3)
   */
  static @Nullable String of(int type, byte[] value, boolean networkIds) {
    ByteBuffer in = ByteBuffer.wrap(value);
    try {
      return switch (type) {
        case Attribute.PMSI_TUNNEL -> pmsi(in, networkIds);
        case Attribute.TUNNEL_ENCAPSULATION -> tunnels(in);
        case Attribute.AIGP -> aigp(in);
        case Attribute.LINK_STATE -> LinkStateText.of(value);
        case ONLY_TO_CUSTOMER -> value.length == 4 ? "only-to-customer " + u32(in) : null;
        case Attribute.PREFIX_SID -> "prefix-sid " + tlvs(in, ", ", OtherAttributeText::prefixSid);
        default -> null;
      };
    } catch (BufferUnderflowException cutShort) {
      return null;
    }
  }

  private static @Nullable String aigp(ByteBuffer in) {
    boolean onlyMetric = in.remaining() == 11 && u24(in) == 0x01000b;
    return onlyMetric ? "aigp " + Long.toUnsignedString(in.getLong()) : null;
  }

  private static String pmsi(ByteBuffer in, boolean networkIds) {
    int flags = u8(in);
    int type = u8(in);
    int label = u24(in);
    int left = in.remaining();
    String tunnel = "";
    if ((type == 6 || type == 10) && (left == 4 || left == 16)) {
      tunnel = " " + address(in, left);
    } else if (type >= 3 && type <= 5 && (left == 8 || left == 32)) {
      tunnel = " sender " + address(in, left / 2) + " group " + address(in, left / 2);
    } else if (type == 1 && (left == 12 || left == 24)) {
      tunnel =
          " p2mp-id "
              + address(in, 4)
              + " tunnel "
              + (in.getInt() & 0xffff)
              + " from "
              + address(in, left - 8);
    } else if ((type == 2 || type == 7) && left > 4) {
      tunnel = " root " + address(in, in.getInt() & 0xff) + " opaque " + hex(part(in, u16(in)));
    }
    return "pmsi "
        + PMSI_TYPES.getOrDefault(type, "type " + type)
        + tunnel
        + (in.hasRemaining() ? " " + hex(in) : "")
        + (networkIds ? " vni " + label : label == 0 ? "" : " label " + (label >> 4))
        + ((flags & 1) != 0 ? " leaf-info-required" : "")
        + (flags > 1 ? " flags 0x%02x".formatted(flags) : "");
  }

  /** RFC 9012 sections 2 and 3. */
  private static String tunnels(ByteBuffer in) {
    StringJoiner text = new StringJoiner(", ");
    while (in.hasRemaining()) {
      int type = u16(in);
      StringBuilder tunnel = new StringBuilder("tunnel " + Tunnels.name(type));
      for (ByteBuffer fields = part(in, u16(in)); fields.hasRemaining(); ) {
        int field = u8(fields);
        tunnel
            .append(' ')
            .append(tunnelField(type, field, part(fields, field < 128 ? u8(fields) : u16(fields))));
      }
      text.add(tunnel);
    }
    return text.toString();
  }

  private static String tunnelField(int tunnel, int type, ByteBuffer in) {
    int length = in.remaining();
    if (type == 1 && (tunnel == 8 || tunnel == 9) && length == 12 && (in.get(0) & 0x80) != 0) {
      boolean hasMac = (u8(in) & 0x40) != 0;
      return "vni "
          + u24(in)
          + (hasMac ? " mac " + HexFormat.ofDelimiter(":").formatHex(bytes(in, 6)) : "");
    } else if (type == 4 && length == 8) {
      return "color " + u32(in.position(4));
    } else if (type == 6 && length >= 6) {
      return "endpoint " + (length == 6 ? "next-hop" : address(in.position(6), length - 6));
    } else if (type == 8 && length == 2) {
      return "udp-port " + u16(in);
    } else if (type == 12 && length == 6) {
      return "preference " + u32(in.position(2));
    }
    return unknown(type, in);
  }

  /** RFC 8669 section 3, and RFC 9252 section 2. */
  private static String prefixSid(int type, ByteBuffer in) {
    return switch (type) {
      case 1 -> "label-index " + u32(skip(in, 3));
      case 3 -> "srgb" + blocks(skip(in, 2));
      case 5, 6 ->
          (type == 5 ? "srv6-l3 " : "srv6-l2 ")
              + tlvs(skip(in, 1), " ", OtherAttributeText::service);
      default -> unknown(type, in);
    };
  }

  private static String blocks(ByteBuffer in) {
    StringBuilder text = new StringBuilder();
    while (in.hasRemaining()) {
      int first = u24(in);
      text.append(' ').append(first).append('-').append(first + u24(in) - 1);
    }
    return text.toString();
  }

  private static String service(int type, ByteBuffer in) {
    if (type != 1) {
      return unknown(type, in);
    }
    String sid = address(skip(in, 1), 16);
    int behaviour = u16(skip(in, 1));
    boolean named = behaviour >= 16 && behaviour < 16 + BEHAVIOURS.size();
    return (sid
            + " "
            + (named ? BEHAVIOURS.get(behaviour - 16) : "behavior " + behaviour)
            + " "
            + tlvs(skip(in, 1), " ", OtherAttributeText::structure))
        .strip();
  }

  private static String structure(int type, ByteBuffer in) {
    if (type != 1) {
      return unknown(type, in);
    }
    String lengths = "structure %d/%d/%d/%d".formatted(u8(in), u8(in), u8(in), u8(in));
    int moved = u8(in);
    return moved == 0 ? lengths : lengths + " transposed " + moved + " bits at " + u8(in);
  }

  /** Each has a type of one byte and a length of two. */
  private static String tlvs(
      ByteBuffer in, String between, BiFunction<Integer, ByteBuffer, String> each) {
    StringJoiner text = new StringJoiner(between);
    while (in.hasRemaining()) {
      text.add(each.apply(u8(in), part(in, u16(in))));
    }
    return text.toString();
  }

  private static String unknown(int type, ByteBuffer in) {
    return "tlv-" + type + " " + hex(in);
  }

  private static String address(ByteBuffer in, int length) {
    return length == 4 || length == 16
        ? Addresses.format(bytes(in, length), 0, length)
        : hex(part(in, length));
  }

  private static String hex(ByteBuffer in) {
    return "0x" + HexFormat.of().formatHex(bytes(in, in.remaining()));
  }

  private static ByteBuffer skip(ByteBuffer in, int length) {
    return in.get(new byte[length]);
  }

  private static ByteBuffer part(ByteBuffer in, int length) {
    return ByteBuffer.wrap(bytes(in, length));
  }

  private static byte[] bytes(ByteBuffer in, int length) {
    byte[] bytes = new byte[length];
    in.get(bytes);
    return bytes;
  }

  private static int u8(ByteBuffer in) {
    return in.get() & 0xff;
  }

  private static int u16(ByteBuffer in) {
    return in.getShort() & 0xffff;
  }

  private static int u24(ByteBuffer in) {
    return u8(in) << 16 | u16(in);
  }

  private static long u32(ByteBuffer in) {
    return Integer.toUnsignedLong(in.getInt());
  }
}
