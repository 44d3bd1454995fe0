package io.heliostat.bmp;

import io.heliostat.net.Bytes;
import java.net.Inet6Address;
import java.net.InetAddress;
import org.jspecify.annotations.Nullable;

/** Whose table a message is about: the per-peer header of RFC 7854 section 4.2, but its time. */
record PeerHeader(int type, int flags, @Nullable InetAddress address, int as, int routerId) {
  private static final int GLOBAL_INSTANCE = 0;
  private static final int LOC_RIB_INSTANCE = 3;
  private static final int IPV6 = 0x80;
  private static final int POST_POLICY = 0x40;
  private static final int ADJ_RIB_OUT = 0x10;

  /** The A flag stays clear: AS_PATH always has four octets here, whatever the peer speaks. */
  static PeerHeader of(InetAddress address, int as, int routerId) {
    int flags = address instanceof Inet6Address ? IPV6 : 0;
    return new PeerHeader(GLOBAL_INSTANCE, flags, address, as, routerId);
  }

  /** RFC 9069 section 5.1. */
  static PeerHeader locRib(int as, int routerId) {
    return new PeerHeader(LOC_RIB_INSTANCE, 0, null, as, routerId);
  }

  PeerHeader postPolicy() {
    return new PeerHeader(type, flags | POST_POLICY, address, as, routerId);
  }

  /** RFC 8671 section 4, after export policy. */
  PeerHeader adjRibOut() {
    return new PeerHeader(type, flags | POST_POLICY | ADJ_RIB_OUT, address, as, routerId);
  }

  void write(long millis, Bytes out) {
    putAddress(address, out.put8(type).put8(flags).put64(0));
    out.put32(as).put32(routerId).put32((int) (millis / 1000)).put32((int) (millis % 1000 * 1000));
  }

  /** Sixteen bytes, with an IPv4 address at their end. */
  static void putAddress(@Nullable InetAddress address, Bytes out) {
    byte[] bytes = address == null ? new byte[0] : address.getAddress();
    out.put(new byte[16 - bytes.length]).put(bytes);
  }
}
