package io.heliostat.testing;

import java.util.List;
import java.util.Random;

/**
 * Routes from a small space, so that paths tie often and every step of the decision gets its turn.
 */
public record RandomRoutes(Random random, String family, int prefixes) {
  /** Communities 65000:1 and 65000:2, for policies to match. */
  public static final String MARK = "fde80001";

  public static final String OTHER_MARK = "fde80002";

  public <T> T oneOf(List<T> items) {
    return items.get(random.nextInt(items.size()));
  }

  /** NLRI on the wire. */
  public String nlri() {
    int number = random.nextInt(prefixes);
    String prefix = "10." + number / 256 + "." + number % 256 + ".0/24";
    return family.equals(Hex.VPNV4)
        ? Hex.vpn(16 + random.nextInt(2), number % 3, prefix)
        : Hex.prefix(prefix);
  }

  public Holdings.Key keyOf(String nlri, long pathId) {
    return new Holdings.Key(
        family, nlri.substring(0, 2) + nlri.substring(2 + labelOf(nlri).length()), pathId);
  }

  public String labelOf(String nlri) {
    return family.equals(Hex.VPNV4) ? nlri.substring(2, 8) : "";
  }

  public Attributes attributes() {
    Attributes attributes =
        Attributes.PLAIN
            .with(1, oneOf(List.of("00", "00", "00", "02")))
            .localPref(oneOf(List.of(100L, 100L, 100L, 4_000_000_000L)))
            .path(
                oneOf(
                    List.of(
                        new long[] {1},
                        new long[] {1},
                        new long[] {2},
                        new long[] {2},
                        new long[] {1, 70_000},
                        new long[] {3, 65000})))
            .nextHop("192.0.2." + (1 + random.nextInt(2)));
    if (random.nextBoolean()) {
      attributes = attributes.med(oneOf(List.of(0L, 5L, 4_000_000_000L)));
    }
    if (random.nextInt(4) == 0) {
      attributes =
          attributes
              .originator(oneOf(List.of("0.0.0.7", "200.0.0.1")))
              .clusters(
                  oneOf(
                      List.of(
                          new String[] {"9.9.9.9"},
                          new String[] {"9.9.9.9", "8.8.8.8"},
                          new String[] {"9.9.9.9", "10.0.0.1"})));
    }
    if (random.nextInt(3) == 0) {
      attributes =
          attributes.with(8, oneOf(List.of(MARK, MARK, OTHER_MARK, OTHER_MARK, "ffffff02")));
    }
    if (family.equals(Hex.VPNV4)) {
      attributes =
          attributes
              .targets(random.ints(random.nextInt(3), 1, 5).toArray())
              .with(Attributes.NEXT_HOP, "00".repeat(8) + attributes.get(Attributes.NEXT_HOP));
    }
    return attributes;
  }
}
