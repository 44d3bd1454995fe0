package io.heliostat.view;

import io.heliostat.family.LinkStateTlv;
import io.heliostat.net.Addresses;
import io.heliostat.net.Bytes;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The BGP-LS attribute in words (RFC 9552 section 5.3, RFC 9085 and RFC 8571). */
final class LinkStateText {
  private static final int LABEL = 0xfffff;

  private LinkStateText() {}

  /** Null if its last field is cut short. */
  static @Nullable String of(byte[] attribute) {
    List<LinkStateTlv> fields = LinkStateTlv.split(attribute, 0, attribute.length);
    return fields.stream().mapToInt(field -> 4 + field.value().length).sum() < attribute.length
        ? null
        : fields.stream()
            .map(LinkStateText::of)
            .collect(Collectors.joining(", ", "link-state ", ""));
  }

  private static String of(LinkStateTlv field) {
    byte[] value = field.value();
    String words = value.length == 0 ? null : known(field.type(), value);
    return words != null ? words : "tlv-" + field.type() + " 0x" + HexFormat.of().formatHex(value);
  }

  /** Null for a field that is unknown, or not of its usual length. */
  private static @Nullable String known(int type, byte[] in) {
    boolean word = in.length == 4;
    boolean address = word || in.length == 16;
    return switch (type) {
      case 1026 -> "name " + name(in);
      case 1028, 1029 -> address ? "router-id " + Addresses.format(in, 0, in.length) : null;
      case 1030, 1031 -> address ? "remote-router-id " + Addresses.format(in, 0, in.length) : null;
      case 1088 -> word ? "admin-group 0x" + Long.toHexString(number(in, 0, 4)) : null;
      case 1089 -> word ? "bandwidth " + bandwidth(in) : null;
      case 1090 -> word ? "reservable " + bandwidth(in) : null;
      case 1092 -> word ? "te-metric " + number(in, 0, 4) : null;
      case 1095 -> in.length <= 3 ? "igp-metric " + number(in, 0, in.length) : null;
      case 1096 -> in.length % 4 == 0 ? "srlg " + numbers(in) : null;
      case 1098 -> "link-name " + name(in);
      case 1099 -> segment("adj-sid", "weight", in);
      case 1114 ->
          word ? "delay " + number(in, 1, 3) + "us" + (in[0] < 0 ? " anomalous" : "") : null;
      case 1153 -> in.length % 4 == 0 ? "tag " + numbers(in) : null;
      case 1155 -> word ? "prefix-metric " + number(in, 0, 4) : null;
      case 1158 -> segment("prefix-sid", "algorithm", in);
      default -> null;
    };
  }

  /** What its flags mean depends on the IGP, which only the route's key names. */
  private static @Nullable String segment(String kind, String secondByte, byte[] in) {
    if (in.length != 7 && in.length != 8) {
      return null;
    }
    return kind
        + (in.length == 7 ? " label " + (number(in, 4, 3) & LABEL) : " index " + number(in, 4, 4))
        + (in[1] == 0 ? "" : " " + secondByte + " " + Bytes.u8(in, 1))
        + (in[0] == 0 ? "" : " flags 0x%02x".formatted(Bytes.u8(in, 0)));
  }

  private static String name(byte[] in) {
    return new String(in, StandardCharsets.US_ASCII).replaceAll("[^!-~]", "?");
  }

  private static String bandwidth(byte[] in) {
    return ExtendedCommunityText.rate(in, 0, 8, "bps");
  }

  private static String numbers(byte[] in) {
    return IntStream.range(0, in.length / 4)
        .mapToObj(i -> Long.toString(number(in, 4 * i, 4)))
        .collect(Collectors.joining(" "));
  }

  private static long number(byte[] in, int at, int length) {
    return HexFormat.fromHexDigitsToLong(HexFormat.of().formatHex(in, at, at + length));
  }
}
