package io.heliostat.wire;

import io.heliostat.family.Family;
import io.heliostat.family.LabelReading;
import java.util.Map;
import java.util.Set;

/**
 * How to read one peer's UPDATEs.
 *
 * @param families what was negotiated; routes of other families are ignored
 * @param pathIds the families whose NLRI carry ADD-PATH identifiers
 * @param extendedNextHop the IPv4 families that may come with an IPv6 next hop
 * @param external the peer is in another AS
 * @param confederate that AS is a member of our confederation
 * @param legacy MP attributes follow RFC 2283 and 2858: an SNPA list, and SAFI 3
 * @param aigp the AIGP attribute is accepted (RFC 7311 section 3.3)
 * @param tunnels the tunnel encapsulation attribute is read at all (RFC 9012 section 11)
 * @param labels how the labels of a family are read; {@link LabelReading#EITHER} unless listed
 */
public record Dialect(
    Set<Family> families,
    Set<Family> pathIds,
    Set<Family> extendedNextHop,
    boolean fourOctetAs,
    boolean external,
    boolean confederate,
    boolean legacy,
    boolean aigp,
    boolean tunnels,
    Map<Family, LabelReading> labels) {

  /** For UPDATEs of which nothing is known about labels. */
  public Dialect(
      Set<Family> families,
      Set<Family> pathIds,
      Set<Family> extendedNextHop,
      boolean fourOctetAs,
      boolean external,
      boolean legacy,
      boolean aigp) {
    this(
        families,
        pathIds,
        extendedNextHop,
        fourOctetAs,
        external,
        false,
        legacy,
        aigp,
        true,
        Map.of());
  }

  /** Whether the peer is beyond our AS and its confederation. */
  boolean isOutsider() {
    return external && !confederate;
  }
}
