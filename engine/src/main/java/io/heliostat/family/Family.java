package io.heliostat.family;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** An AFI/SAFI pair that Heliostat reflects. */
public enum Family {
  IPV4_UNICAST("ipv4-unicast", 1, 1, IpPrefixFormat.V4),
  IPV6_UNICAST("ipv6-unicast", 2, 1, IpPrefixFormat.V6),
  IPV4_MULTICAST("ipv4-multicast", 1, 2, IpPrefixFormat.V4),
  IPV6_MULTICAST("ipv6-multicast", 2, 2, IpPrefixFormat.V6);

  public static final List<Family> ALL = List.of(values());

  private final String label;
  private final int afi;
  private final int safi;
  private final NlriFormat format;

  Family(String label, int afi, int safi, NlriFormat format) {
    this.label = label;
    this.afi = afi;
    this.safi = safi;
    this.format = format;
  }

  public static @Nullable Family of(int afi, int safi) {
    for (Family family : ALL) {
      if (family.afi == afi && family.safi == safi) {
        return family;
      }
    }
    return null;
  }

  /** The family with this name in the configuration file. */
  public static Optional<Family> named(String label) {
    return Arrays.stream(values()).filter(family -> family.label.equals(label)).findAny();
  }

  public int afi() {
    return afi;
  }

  public int safi() {
    return safi;
  }

  public NlriFormat format() {
    return format;
  }

  /** The name in the configuration file, the API and the store. */
  @Override
  public String toString() {
    return label;
  }
}
