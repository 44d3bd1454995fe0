package io.heliostat.cluster.address;

import io.heliostat.net.AddressRange;
import java.io.IOException;
import java.net.Inet6Address;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Adds and removes interface addresses; see rtnetlink(7). */
final class Netlink {
  /** The lifetime of an address that never expires. */
  static final int FOREVER = -1;

  private static final short RTM_NEWADDR = 20;
  private static final short RTM_DELADDR = 21;
  private static final int REQUEST_WITH_ACK = 0x5;
  private static final int CREATE_OR_REPLACE = 0x500;
  private static final short IFA_ADDRESS = 1;
  private static final short IFA_LOCAL = 2;
  private static final short IFA_CACHEINFO = 6;
  private static final short IFA_FLAGS = 8;
  private static final int IFA_F_NODAD = 0x2;
  private static final int IFA_F_NOPREFIXROUTE = 0x200;
  private static final int HEADER_BYTES = 16;
  private static final int EPERM = 1;
  private static final int ENODEV = 19;
  private static final int EADDRNOTAVAIL = 99;

  private Netlink() {}

  /**
   * Adds the address, or sets its lifetime anew.
   *
   * @param subnetRouted whether another address of the device already brings the subnet's route
   */
  static void replace(int device, AddressRange address, int lifetimeSeconds, boolean subnetRouted)
      throws IOException {
    boolean ipv6 = address.network() instanceof Inet6Address;
    ByteBuffer request = request(RTM_NEWADDR, CREATE_OR_REPLACE, device, address);
    // A deprecated IPv6 address is not picked as the source of other traffic (RFC 6724, rule 3).
    request
        .putShort((short) 20)
        .putShort(IFA_CACHEINFO)
        .putInt(ipv6 ? 0 : lifetimeSeconds)
        .putInt(lifetimeSeconds)
        .putLong(0);
    if (ipv6) {
      // The lease rules out a duplicate, and detection would keep the listener waiting a second.
      // A route that is shared with a lasting address must not be given this one's lifetime.
      request
          .putShort((short) 8)
          .putShort(IFA_FLAGS)
          .putInt(IFA_F_NODAD | (subnetRouted ? IFA_F_NOPREFIXROUTE : 0));
    }
    check(exchange(request));
  }

  /** Removes the address if it is there. */
  static void delete(int device, AddressRange address) throws IOException {
    int errno = exchange(request(RTM_DELADDR, 0, device, address));
    check(errno == EADDRNOTAVAIL || errno == ENODEV ? 0 : errno);
  }

  private static ByteBuffer request(short type, int flags, int device, AddressRange address) {
    byte[] bytes = address.network().getAddress();
    ByteBuffer request = ByteBuffer.allocate(128).order(ByteOrder.nativeOrder());
    request
        .putInt(0)
        .putShort(type)
        .putShort((short) (REQUEST_WITH_ACK | flags))
        .putInt(1)
        .putInt(0);
    request.put((byte) (bytes.length == 4 ? KernelSocket.AF_INET : KernelSocket.AF_INET6));
    request.put((byte) address.length()).putShort((short) 0).putInt(device);
    for (short attribute : new short[] {IFA_LOCAL, IFA_ADDRESS}) {
      request.putShort((short) (4 + bytes.length)).putShort(attribute).put(bytes);
    }
    return request;
  }

  /** Returns the kernel's errno, or zero. */
  private static int exchange(ByteBuffer request) throws IOException {
    byte[] message = new byte[request.position()];
    request.putInt(0, message.length).get(0, message);
    byte[] kernel =
        ByteBuffer.allocate(12)
            .order(ByteOrder.nativeOrder())
            .putShort((short) KernelSocket.AF_NETLINK)
            .array();
    try (KernelSocket socket = new KernelSocket(KernelSocket.AF_NETLINK, KernelSocket.SOCK_RAW)) {
      socket.send(message, kernel);
      return -socket.receive().getInt(HEADER_BYTES);
    }
  }

  private static void check(int errno) throws IOException {
    if (errno != 0) {
      throw new IOException(
          KernelSocket.describe(errno) + (errno == EPERM ? " (the node needs CAP_NET_ADMIN)" : ""));
    }
  }
}
