package io.heliostat.audit;

import io.heliostat.family.Family;
import io.heliostat.family.Nlri;
import io.heliostat.family.NlriFormat;
import io.heliostat.family.RouteDistinguisher;
import io.heliostat.net.Bytes;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The few prefixes of one family that a query is about. A replay that leaves out all others gives
 * the same answer for these, since no prefix bears on another.
 *
 * @param terms what to look up in the index; null if every event has to be read
 */
record Lens(Predicate<Nlri> wanted, @Nullable List<Long> terms) {
  /** Sessions and settings, without any route. */
  static final Lens NO_ROUTES = new Lens(nlri -> false, List.of());

  /** Null if the text can name nothing in this family. */
  static @Nullable Lens of(Family family, String text, boolean covering) {
    NlriFormat format = family.format();
    List<byte[]> keys = format.keysFor(text, covering);
    if (!keys.isEmpty()) {
      return new Lens(
          nlri -> isAmong(keys, nlri.key, 0),
          keys.stream().map(key -> Index.term(family, key, key.length)).toList());
    }
    Predicate<Nlri> printed =
        nlri -> {
          String name = format.print(nlri);
          return name.equals(text) || name.endsWith(":" + text) || name.endsWith(" " + text);
        };
    if (Index.hasDistinguisher(family)) {
      Family plain = family.afi() == 1 ? Family.IPV4_UNICAST : Family.IPV6_UNICAST;
      List<byte[]> bare = plain.format().keysFor(text, false);
      return bare.isEmpty()
          ? null
          : new Lens(
              nlri -> isAmong(bare, nlri.key, RouteDistinguisher.BYTES),
              List.of(Index.term(plain, bare.get(0), bare.get(0).length)));
    }
    return family.hasKeySyntax() ? null : new Lens(printed, null);
  }

  /** A key in a VPN is the plain key behind a distinguisher. */
  private static boolean isAmong(List<byte[]> keys, Bytes key, int skipped) {
    for (int i = 0; i < keys.size(); i++) {
      byte[] one = keys.get(i);
      if (Arrays.equals(one, 0, one.length, key.array(), skipped, key.size())) {
        return true;
      }
    }
    return false;
  }
}
