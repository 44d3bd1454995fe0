package io.heliostat.transport;

import io.heliostat.net.AddressRange;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.util.List;

/** The subnets that this machine has an address in. */
public final class Subnets {
  private Subnets() {}

  /** As they are now; none if the system will not say. */
  public static List<AddressRange> list() {
    try {
      return NetworkInterface.networkInterfaces()
          .flatMap(device -> device.getInterfaceAddresses().stream())
          .map(own -> new AddressRange(own.getAddress(), own.getNetworkPrefixLength()))
          .toList();
    } catch (SocketException unknown) {
      return List.of();
    }
  }
}
