package io.heliostat.cluster.address;

import io.heliostat.net.AddressRange;
import java.io.IOException;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.NetworkInterface;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A reflector's addresses on a Linux device. Each has a lifetime that ends within the lease, so the
 * kernel removes it when the process is killed or frozen.
 */
public final class FloatingAddresses {
  private static final Logger LOG = LoggerFactory.getLogger(FloatingAddresses.class);

  /** The kernel's expiry timer is commonly late by up to about this much. */
  private static final long EXPIRY_SLACK_MILLIS = 250;

  private static final long RENEWAL_GAIN_MILLIS = 150;

  private final String device;
  private final List<AddressRange> addresses;
  private final Set<AddressRange> subnetRouted = new HashSet<>();
  private final long origin = System.nanoTime();
  private byte @Nullable [] mac;
  private long expiresAt = -1;
  private AnnouncementSchedule schedule = new AnnouncementSchedule();

  public FloatingAddresses(@Nullable String device, List<AddressRange> addresses) {
    this.device = Objects.requireNonNullElse(device, "");
    this.addresses = addresses;
  }

  /**
   * Adds or renews the addresses, and announces them when that is due. Call it often.
   *
   * @param leaseMillis what is left of the lease; {@link Long#MAX_VALUE} for a pinned reflector
   */
  public synchronized void hold(long leaseMillis) throws IOException {
    long now = (System.nanoTime() - origin) / 1_000_000;
    boolean forever = leaseMillis == Long.MAX_VALUE;
    // Lifetimes are whole seconds. A pinned address is checked now and then, in case it was lost.
    long seconds = forever ? 60 : (leaseMillis - EXPIRY_SLACK_MILLIS) / 1_000;
    if (addresses.isEmpty() || seconds < 1) {
      return;
    }
    int index = KernelSocket.deviceIndex(device);
    if (index == 0) {
      throw new IOException("there is no network device '" + device + "'");
    }
    if (now >= expiresAt) {
      inspectDevice();
      schedule = new AnnouncementSchedule();
    }
    if (now + seconds * 1_000 >= expiresAt + (forever ? 1_000 : RENEWAL_GAIN_MILLIS)
        || now >= expiresAt) {
      for (AddressRange address : addresses) {
        try {
          Netlink.replace(
              index,
              address,
              forever ? Netlink.FOREVER : (int) seconds,
              subnetRouted.contains(address));
        } catch (IOException e) {
          throw new IOException(
              "cannot add " + address + " to " + device + ": " + e.getMessage(), e);
        }
      }
      expiresAt = now + seconds * 1_000;
    }
    AnnouncementSchedule.Turn turn = schedule.due(now);
    if (turn != null) {
      announce(index, turn);
    }
  }

  private void inspectDevice() throws IOException {
    List<InetAddress> others = new ArrayList<>(present());
    addresses.forEach(address -> others.remove(address.network()));
    subnetRouted.clear();
    addresses.stream()
        .filter(address -> others.stream().anyMatch(address::contains))
        .forEach(subnetRouted::add);
    mac = null;
  }

  /** Java does not see a device that has no address. */
  private List<InetAddress> present() throws IOException {
    NetworkInterface found;
    try {
      found = NetworkInterface.getByName(device);
    } catch (java.net.SocketException e) {
      return List.of();
    }
    return found == null ? List.of() : found.inetAddresses().toList();
  }

  /** Without an announcement neighbours find the address later, so a failure only warns. */
  private void announce(int index, AnnouncementSchedule.Turn turn) {
    try {
      if (mac == null) {
        NetworkInterface found = NetworkInterface.getByName(device);
        mac = found == null ? null : found.getHardwareAddress();
      }
      if (mac != null && mac.length == 6) {
        for (AddressRange address : addresses) {
          if (turn.withIpv6() || address.network() instanceof Inet4Address) {
            Announcement.send(index, mac, address.network());
          }
        }
      }
    } catch (IOException e) {
      if (turn.first()) {
        LOG.warn(
            "Cannot announce {} on {} (it takes CAP_NET_RAW and a link that is up): {}",
            addresses,
            device,
            e.getMessage());
      }
    }
  }

  /** Removes those of the addresses that are there, whoever added them. */
  public synchronized void remove() throws IOException {
    expiresAt = -1;
    int index = addresses.isEmpty() ? 0 : KernelSocket.deviceIndex(device);
    if (index == 0) {
      return;
    }
    for (AddressRange address : addresses) {
      try {
        Netlink.delete(index, address);
      } catch (IOException e) {
        throw new IOException(
            "cannot remove " + address + " from " + device + ": " + e.getMessage(), e);
      }
    }
  }
}
