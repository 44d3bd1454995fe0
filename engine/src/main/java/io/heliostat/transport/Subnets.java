package io.heliostat.transport;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.heliostat.net.AddressRange;
import io.heliostat.net.Addresses;
import io.heliostat.net.SharedLink;
import java.io.IOException;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InterfaceAddress;
import java.net.NetworkInterface;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The subnets that this machine has an address in. */
public final class Subnets {
  private static final Path IPV6_ADDRESSES = Path.of("/proc/net/if_inet6");
  private static final int DAD_FAILED = 0x08;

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

  /** A low link-local address, such as fe80::1, is more likely to be shared with other routers. */
  private static Stream<SharedLink> links(List<AddressRange> ofInterface) {
    List<AddressRange> ipv6 =
        ofInterface.stream().filter(own -> own.network() instanceof Inet6Address).toList();
    return ipv6.stream()
        .map(AddressRange::network)
        .filter(InetAddress::isLinkLocalAddress)
        .max(Addresses.ORDER)
        .stream()
        .flatMap(
            linkLocal ->
                ipv6.stream()
                    .filter(own -> !own.network().isLinkLocalAddress())
                    .map(subnet -> new SharedLink(subnet, linkLocal)));
  }

  private static List<List<AddressRange>> byInterface() {
    try {
      List<String> duplicates = duplicates();
      return NetworkInterface.networkInterfaces()
          .map(device -> subnets(device, duplicates))
          .toList();
    } catch (IOException unknown) {
      return List.of();
    }
  }

  private static List<AddressRange> subnets(NetworkInterface device, List<String> duplicates) {
    List<AddressRange> subnets = new ArrayList<>();
    for (InterfaceAddress own : device.getInterfaceAddresses()) {
      byte[] address = own.getAddress().getAddress(); // Without the zone of an IPv6 address.
      if (!duplicates.contains(HexFormat.of().formatHex(address) + "%" + device.getName())) {
        subnets.add(new AddressRange(Addresses.of(address), own.getNetworkPrefixLength()));
      }
    }
    return subnets;
  }

  /** The addresses in Linux's list that another machine turned out to have, as HEX%DEVICE. */
  private static List<String> duplicates() throws IOException {
    if (!Files.exists(IPV6_ADDRESSES)) {
      return List.of();
    }
    return Files.readAllLines(IPV6_ADDRESSES, ISO_8859_1).stream()
        .map(line -> line.trim().split(" +", -1))
        .filter(fields -> fields.length == 6 && (Integer.parseInt(fields[4], 16) & DAD_FAILED) != 0)
        .map(fields -> fields[0] + "%" + fields[5])
        .toList();
  }
}
