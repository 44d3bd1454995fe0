package io.heliostat.rib;

import io.heliostat.family.Family;
import io.heliostat.family.RouteDistinguisher;
import io.heliostat.net.Bytes;
import io.heliostat.storage.Hashes;

/**
 * Which partition a key belongs to. Only the stretch of it from {@code from} to {@code to} is
 * hashed, because neighbouring prefixes and those of one VPN tend to share attributes, and only
 * routes in one partition can share an UPDATE.
 */
record Partitioning(int count, int from, int to) {
  /** Families that never grow large stay whole. */
  static Partitioning of(Family family, int wanted) {
    return switch (family) {
      case IPV4_UNICAST, IPV4_MULTICAST, IPV4_LABELED -> new Partitioning(wanted, 1, 3);
      case IPV6_UNICAST, IPV6_MULTICAST, IPV6_LABELED -> new Partitioning(wanted, 1, 5);
      case VPNV4, VPNV6 -> new Partitioning(wanted, 0, RouteDistinguisher.BYTES);
      case EVPN -> new Partitioning(wanted, 1, 1 + RouteDistinguisher.BYTES);
      default -> new Partitioning(1, 0, 0);
    };
  }

  int indexOf(Bytes key) {
    if (count == 1) {
      return 0;
    }
    long hash = Hashes.of(0, key.array(), from, Math.max(0, Math.min(to, key.size()) - from));
    return (int) (((hash >>> 32) * count) >>> 32);
  }
}
