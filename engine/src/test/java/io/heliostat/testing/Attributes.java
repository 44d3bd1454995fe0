package io.heliostat.testing;

import static io.heliostat.testing.Hex.u32;

import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** Path attributes by type, as hex values. The next hop is under type 3 in every family. */
public record Attributes(Map<Integer, String> values) {
  public static final int NEXT_HOP = 3;

  /** ORIGIN IGP, the path 64500, next hop 192.0.2.1 and LOCAL_PREF 100. */
  public static final Attributes PLAIN =
      new Attributes(Map.of()).with(1, "00").path(64500).nextHop("192.0.2.1").localPref(100);

  public Attributes {
    values = new TreeMap<>(values);
  }

  /** Null removes the attribute. */
  public Attributes with(int type, String hex) {
    Map<Integer, String> changed = new TreeMap<>(values);
    changed.compute(type, (unused, old) -> hex);
    return new Attributes(changed);
  }

  public String get(int type) {
    return values.get(type);
  }

  public long number(int type, long absent) {
    return values.containsKey(type) ? Long.parseLong(values.get(type), 16) : absent;
  }

  /** Whether a list attribute with items of the same size holds this one. */
  public boolean lists(int type, String item) {
    String list = values.getOrDefault(type, "");
    for (int at = 0; at < list.length(); at += item.length()) {
      if (list.startsWith(item, at)) {
        return true;
      }
    }
    return false;
  }

  public static String segment(int type, long... numbers) {
    return Hex.u8(type)
        + Hex.u8(numbers.length)
        + Arrays.stream(numbers).mapToObj(Hex::u32).collect(Collectors.joining());
  }

  public Attributes path(long... numbers) {
    return with(2, numbers.length == 0 ? "" : segment(2, numbers));
  }

  public Attributes nextHop(String address) {
    return with(NEXT_HOP, Hex.ip(address));
  }

  public Attributes med(long value) {
    return with(4, u32(value));
  }

  public Attributes localPref(long value) {
    return with(5, u32(value));
  }

  public Attributes originator(String id) {
    return with(9, Hex.ip(id));
  }

  public Attributes clusters(String... ids) {
    return with(10, Arrays.stream(ids).map(Hex::ip).collect(Collectors.joining()));
  }

  public Attributes targets(int... numbers) {
    return with(
        16,
        numbers.length == 0
            ? null
            : Arrays.stream(numbers).mapToObj(Hex::target).collect(Collectors.joining()));
  }

  /** As RFC 4456 has them leave a reflector with cluster id 10.0.0.1. */
  public Attributes reflected(String routerId) {
    return with(9, values.getOrDefault(9, Hex.ip(routerId)))
        .with(10, Hex.ip("10.0.0.1") + values.getOrDefault(10, ""));
  }

  public String hex() {
    StringBuilder hex = new StringBuilder();
    values.forEach((type, value) -> hex.append(Hex.attribute(flags(type), type, value)));
    return hex.toString();
  }

  private static int flags(int type) {
    return switch (type) {
      case 1, 2, 3, 5, 6 -> 0x40;
      case 4, 9, 10, 26, 29 -> 0x80;
      default -> 0xc0;
    };
  }

  /** An UPDATE that announces these NLRI. */
  public String announce(String family, String nlri) {
    if (family.equals(Hex.IPV4) && Hex.size(get(NEXT_HOP)) == 4) {
      return Hex.update("", hex(), nlri);
    }
    return Hex.update("", Hex.reach(family, get(NEXT_HOP), nlri) + with(NEXT_HOP, null).hex(), "");
  }
}
