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
      List<String> duplicates =
          duplicates(
              Files.exists(IPV6_ADDRESSES)
                  ? Files.readAllLines(IPV6_ADDRESSES, ISO_8859_1)
                  : List.of());
      return NetworkInterface.networkInterfaces()
          .map(
              device ->
                  device.getInterfaceAddresses().stream()
                      .filter(
                          own ->
                              !duplicates.contains(
                                  HexFormat.of().formatHex(own.getAddress().getAddress())
                                      + "%"
                                      + device.getName()))
                      .map(Subnets::subnet)
                      .toList())
          .toList();
    } catch (IOException unknown) {
      return List.of();
    }
  }

  /** The addresses in Linux's list that another machine turned out to have, as HEX%DEVICE. */
  static List<String> duplicates(List<String> lines) {
    return lines.stream()
        .map(line -> line.trim().split(" +", -1))
        .filter(fields -> fields.length == 6 && (Integer.parseInt(fields[4], 16) & DAD_FAILED) != 0)
        .map(fields -> fields[0] + "%" + fields[5])
        .toList();
  }

  /** Without the zone that the system attaches to an IPv6 address. */
  private static AddressRange subnet(InterfaceAddress own) {
    return new AddressRange(
        Addresses.of(own.getAddress().getAddress()), own.getNetworkPrefixLength());
  }
}
