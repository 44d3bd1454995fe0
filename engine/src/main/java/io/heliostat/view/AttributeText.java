package io.heliostat.view;

import static io.heliostat.wire.AttributeSet.ABSENT;

import io.heliostat.family.NlriFormat;
import io.heliostat.net.Addresses;
import io.heliostat.net.Bytes;
import io.heliostat.wire.AsPath;
import io.heliostat.wire.Attribute;
import io.heliostat.wire.AttributeSet;
import io.heliostat.wire.Communities;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** Puts an attribute set into words. */
public final class AttributeText {
  private static final List<String> ORIGINS = List.of("igp", "egp", "incomplete");
  private static final Set<Integer> NAMED =
      Set.of(
          Attribute.ORIGIN,
          Attribute.AS_PATH,
          Attribute.MED,
          Attribute.LOCAL_PREF,
          Attribute.ATOMIC_AGGREGATE,
          Attribute.AGGREGATOR,
          Attribute.COMMUNITIES,
          Attribute.ORIGINATOR_ID,
          Attribute.CLUSTER_LIST,
          Attribute.EXTENDED_COMMUNITIES,
          Attribute.LARGE_COMMUNITIES);

  private final AttributeSet set;
  private final byte[] in;

  private AttributeText(AttributeSet set) {
    this.set = set;
    this.in = set.array();
  }

  public static RouteAttributes of(NlriFormat format, AttributeSet set) {
    return new AttributeText(set).print(format);
  }

  private RouteAttributes print(NlriFormat format) {
    int path = set.find(Attribute.AS_PATH);
    return new RouteAttributes(
        format.printNextHop(in, set.nextHop(), set.nextHopLength()),
        format.printLinkLocal(in, set.nextHop(), set.nextHopLength()),
        ORIGINS.get(in[Attribute.value(in, set.find(Attribute.ORIGIN))]),
        AsPath.print(in, Attribute.value(in, path), Attribute.end(in, path)),
        one(Attribute.LOCAL_PREF, at -> Bytes.u32(in, at)),
        one(Attribute.MED, at -> Bytes.u32(in, at)),
        one(Attribute.ORIGINATOR_ID, this::address),
        list(Attribute.CLUSTER_LIST, 4, this::address),
        set.find(Attribute.ATOMIC_AGGREGATE) != ABSENT,
        one(Attribute.AGGREGATOR, at -> Bytes.u32(in, at) + " " + address(at + 4)),
        list(Attribute.COMMUNITIES, 4, at -> Communities.standard(in, at)),
        list(Attribute.EXTENDED_COMMUNITIES, 8, at -> Communities.extended(in, at)),
        list(Attribute.LARGE_COMMUNITIES, 12, at -> Communities.large(in, at)),
        others());
  }

  private String address(int at) {
    return Addresses.format(in, at, 4);
  }

  private <T> @Nullable T one(int type, IntFunction<T> read) {
    int attribute = set.find(type);
    return attribute == ABSENT ? null : read.apply(Attribute.value(in, attribute));
  }

  private List<String> list(int type, int size, IntFunction<String> read) {
    int attribute = set.find(type);
    if (attribute == ABSENT) {
      return List.of();
    }
    List<String> items = new ArrayList<>();
    for (int at = Attribute.value(in, attribute); at < Attribute.end(in, attribute); at += size) {
      items.add(read.apply(at));
    }
    return items;
  }

  private List<String> others() {
    List<String> others = new ArrayList<>();
    for (int at = set.first(); at < set.end(); at = Attribute.end(in, at)) {
      if (!NAMED.contains(Attribute.type(in, at))) {
        others.add(
            Attribute.type(in, at)
                + ":"
                + HexFormat.of().formatHex(in, Attribute.value(in, at), Attribute.end(in, at)));
      }
    }
    return others;
  }
}
