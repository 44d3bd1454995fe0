package io.heliostat.transport;

import io.heliostat.net.AddressRange;
import io.heliostat.net.Addresses;
import io.heliostat.net.SharedLink;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InterfaceAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The subnets that this machine has an address in. */
public final class Subnets {
  private Subnets() {}

  /** As they are now; none if the system will not say. */
  public static List<AddressRange> list() {
    return byInterface().stream().flatMap(List::stream).toList();
  }

  /** The link that a peer is on, if its address is IPv6 and in one of our subnets. */
  public static @Nullable SharedLink linkTo(InetAddress peer) {
    return peer instanceof Inet6Address ? linkTo(peer, byInterface()) : null;
  }

  /** The longest subnet counts, as it does for the kernel. Every link has fe80::/64. */
  static @Nullable SharedLink linkTo(InetAddress peer, List<List<AddressRange>> interfaces) {
    return interfaces.stream()
        .flatMap(Subnets::links)
        .filter(link -> link.subnet().contains(peer))
        .max(Comparator.comparingInt(link -> link.subnet().length()))
        .orElse(null);
  }

  private static Stream<SharedLink> links(List<AddressRange> ofInterface) {
    List<AddressRange> ipv6 =
        ofInterface.stream().filter(own -> own.network() instanceof Inet6Address).toList();
    return ipv6.stream()
        .map(AddressRange::network)
        .filter(InetAddress::isLinkLocalAddress)
        .min(Addresses.ORDER)
        .stream()
        .flatMap(
            linkLocal ->
                ipv6.stream()
                    .filter(own -> !own.network().isLinkLocalAddress())
                    .map(subnet -> new SharedLink(subnet, linkLocal)));
  }

  private static List<List<AddressRange>> byInterface() {
    try {
      return NetworkInterface.networkInterfaces()
          .map(device -> device.getInterfaceAddresses().stream().map(Subnets::subnet).toList())
          .toList();
    } catch (SocketException unknown) {
      return List.of();
    }
  }

  /** Without the zone that the system attaches to an IPv6 address. */
  private static AddressRange subnet(InterfaceAddress own) {
    return new AddressRange(
        Addresses.of(own.getAddress().getAddress()), own.getNetworkPrefixLength());
  }
}
