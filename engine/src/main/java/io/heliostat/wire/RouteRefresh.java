package io.heliostat.wire;

import io.heliostat.family.Family;
import io.heliostat.net.Bytes;

/** ROUTE-REFRESH messages (RFC 2918) and their subtypes (RFC 7313). */
public final class RouteRefresh {
  public static final int REQUEST = 0;
  public static final int BEGIN = 1;
  public static final int END = 2;

  public static final int LENGTH = Message.HEADER + 4;

  private RouteRefresh() {}

  public static byte[] message(Family family, int subtype) {
    return message(family.afi(), family.safi(), subtype);
  }

  public static byte[] message(int afi, int safi, int subtype) {
    return Message.of(
        Message.ROUTE_REFRESH, new Bytes().put16(afi).put8(subtype).put8(safi).toArray());
  }
}
