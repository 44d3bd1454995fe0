package io.heliostat.wire;

import io.heliostat.family.Family;
import io.heliostat.net.Bytes;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Writes capabilities one after another, as an OPEN's optional parameter holds them. */
public final class CapabilityWriter {
  private final Bytes out = new Bytes();

  private CapabilityWriter() {}

  /** Just the multiprotocol capabilities, as the data of an Unsupported Capability error. */
  public static byte[] families(Collection<Family> families) {
    CapabilityWriter writer = new CapabilityWriter();
    writer.putFamilies(families);
    return writer.out.toArray();
  }

  static byte[] write(Capabilities offer, int as) {
    CapabilityWriter writer = new CapabilityWriter();
    writer.putAll(offer, as);
    return writer.out.toArray();
  }

  private void putAll(Capabilities offer, int as) {
    putFamilies(offer.families());
    offer.unicastAndMulticast().stream()
        .sorted()
        .forEach(afi -> put(CapabilityReader.MULTIPROTOCOL, new Bytes().put16(afi).put16(3)));
    putIf(offer.routeRefresh(), CapabilityReader.ROUTE_REFRESH, new Bytes());
    putIf(offer.enhancedRefresh(), CapabilityReader.ENHANCED_REFRESH, new Bytes());
    putIf(offer.extendedMessages(), CapabilityReader.EXTENDED_MESSAGES, new Bytes());
    putIf(offer.fourOctetAs(), CapabilityReader.FOUR_OCTET_AS, new Bytes().put32(as));

    Bytes nextHops = new Bytes();
    for (Family family : sorted(offer.extendedNextHop())) {
      nextHops.put16(family.afi()).put16(family.safi()).put16(2);
    }
    putIf(!nextHops.isEmpty(), CapabilityReader.EXTENDED_NEXT_HOP, nextHops);

    Bytes addPath = new Bytes();
    for (Family family : Family.ALL) {
      int mode =
          (offer.addPathReceive().contains(family) ? 1 : 0)
              | (offer.addPathSend().contains(family) ? 2 : 0);
      if (mode != 0) {
        addPath.put16(family.afi()).put8(family.safi()).put8(mode);
      }
    }
    putIf(!addPath.isEmpty(), CapabilityReader.ADD_PATH, addPath);

    Bytes labels = new Bytes();
    new TreeMap<>(offer.labels())
        .forEach((family, count) -> labels.put16(family.afi()).put8(family.safi()).put8(count));
    putIf(!labels.isEmpty(), CapabilityReader.MULTIPLE_LABELS, labels);
    if (offer.gracefulRestart() != null) {
      putGracefulRestart(offer.gracefulRestart());
    }
    if (offer.longLived() != null) {
      putLongLived(offer.longLived());
    }
  }

  private void putFamilies(Collection<Family> families) {
    for (Family family : sorted(families)) {
      put(CapabilityReader.MULTIPROTOCOL, new Bytes().put16(family.afi()).put16(family.safi()));
    }
  }

  private void putGracefulRestart(Capabilities.GracefulRestart restart) {
    int flags = (restart.restarting() ? 0x8000 : 0) | (restart.notification() ? 0x4000 : 0);
    Bytes value = new Bytes().put16(flags | restart.restartSeconds());
    for (Family family : sorted(restart.forwarding().keySet())) {
      boolean forwarding = restart.forwarding().getOrDefault(family, false);
      value.put16(family.afi()).put8(family.safi()).put8(forwarding ? 0x80 : 0);
    }
    put(CapabilityReader.GRACEFUL_RESTART, value);
  }

  private void putLongLived(Map<Family, Capabilities.LongLived> entries) {
    Bytes value = new Bytes();
    for (Family family : Family.ALL) {
      Capabilities.LongLived entry = entries.get(family);
      if (entry != null) {
        value.put16(family.afi()).put8(family.safi());
        value.put32((entry.forwarding() ? 0x80000000 : 0) | entry.staleSeconds());
      }
    }
    put(CapabilityReader.LONG_LIVED, value);
  }

  private void putIf(boolean offered, int code, Bytes value) {
    if (offered) {
      put(code, value);
    }
  }

  private void put(int code, Bytes value) {
    out.put8(code).put8(value.size()).put(value);
  }

  private static List<Family> sorted(Collection<Family> families) {
    return families.stream().sorted().toList();
  }
}
