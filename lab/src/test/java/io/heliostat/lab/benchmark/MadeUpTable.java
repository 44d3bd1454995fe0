package io.heliostat.lab.benchmark;

import static io.heliostat.lab.speaker.Messages.attribute;
import static io.heliostat.lab.speaker.Messages.u16;
import static io.heliostat.lab.speaker.Messages.u32;

import io.heliostat.lab.speaker.AfiSafi;
import io.heliostat.lab.speaker.Messages;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.Random;

/**
 * A made-up table, the same on every run. Its routes are numbered, and a run of them shares
 * attributes that no other has: six in IPv4 and two in IPv6, as on the Internet.
 */
final class MadeUpTable extends Table {
  static final int MOST_ROUTES = 8_000_000;

  /** The three bytes of 1.0.0.0/24. */
  private static final int FIRST_PREFIX = 0x010000;

  private final int routes;
  private final int targets;
  private final int nlriLength;
  private final byte[] updates;

  private final int run;
  private final long[] fingerprints;

  MadeUpTable(AfiSafi family, int routes, int targets, boolean pathIds) {
    super(family, pathIds);
    this.routes = routes;
    this.targets = targets;
    run = family.equals(AfiSafi.IPV6) ? 2 : 6;
    nlriLength = nlri(0).length() / 2;
    fingerprints = new long[(routes + run - 1) / run];
    Random random = new Random(1);
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    UpdateParts parts = new UpdateParts();
    for (int first = 0; first < routes; first += run) {
      StringBuilder nlri = new StringBuilder();
      for (int route = first; route < Math.min(routes, first + run); route++) {
        nlri.append(pathIds ? u32(1) : "").append(nlri(route));
      }
      String attributes = attributes(first, random);
      byte[] update =
          Messages.bytes(Messages.announce(family, nextHop(), attributes, nlri.toString()));
      parts.read(ByteBuffer.wrap(update));
      fingerprints[first / run] = parts.fingerprint;
      out.writeBytes(update);
    }
    updates = out.toByteArray();
  }

  @Override
  int routes() {
    return routes;
  }

  @Override
  byte[] updates() {
    return updates;
  }

  @Override
  int updateCount() {
    return fingerprints.length;
  }

  private String nextHop() {
    return family.equals(AfiSafi.IPV6)
        ? "20010db8" + "00".repeat(11) + "01"
        : (isVpn() ? "00".repeat(8) : "") + "c0000201";
  }

  private boolean isVpn() {
    return family.equals(AfiSafi.VPNV4);
  }

  private String attributes(int route, Random random) {
    int hops = 2 + random.nextInt(5);
    StringBuilder path = new StringBuilder("02" + Messages.u8(hops));
    random.ints(hops, 1, 23000).forEach(as -> path.append(u32(as)));
    return "40010100"
        + attribute(0x40, 2, path.toString())
        + attribute(0x80, 4, u32(1 + route / run))
        + attribute(0x40, 5, u32(100))
        + attribute(0xc0, 8, u16(AS) + u16(random.nextInt(100)) + u16(AS) + u16(1000))
        + (isVpn() ? attribute(0xc0, 16, routeTarget(target(route))) : "");
  }

  static String routeTarget(int target) {
    return "0002" + u16(AS) + u32(target);
  }

  @Override
  int target(int route) {
    return route / run % targets;
  }

  String nlri(int route) {
    String prefix = u32(FIRST_PREFIX + route).substring(2);
    if (isVpn()) {
      return "70" + u32(label(route)).substring(2) + "0000" + u16(AS) + u32(target(route)) + prefix;
    }
    return family.equals(AfiSafi.IPV6) ? "302a0000" + prefix : "18" + prefix;
  }

  private int label(int route) {
    return (16 + target(route)) << 4 | 1;
  }

  /** An IPv4 route's prefix. */
  static String prefix(int route) {
    int bytes = FIRST_PREFIX + route;
    return (bytes >> 16) + "." + (bytes >> 8 & 0xff) + "." + (bytes & 0xff) + ".0/24";
  }

  @Override
  int routeAt(ByteBuffer in, int at) {
    int route = (in.getInt(at + nlriLength - 4) & 0xffffff) - FIRST_PREFIX;
    if (route < 0 || route >= routes) {
      return -1;
    }
    boolean ours =
        isVpn()
            ? in.getInt(at) == (0x70 << 24 | label(route))
                && in.getLong(at + 4) == ((long) AS << 32 | target(route))
            : family.afi() == 2 ? in.getInt(at) == 0x302a0000 : in.get(at) == 24;
    return ours ? route : -1;
  }

  @Override
  long fingerprint(int route) {
    return fingerprints[route / run];
  }
}
