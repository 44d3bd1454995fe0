package io.heliostat.net;

import java.net.InetAddress;

/** An IPv6 subnet that holds both us and a peer, and our link-local address on its link. */
public record SharedLink(AddressRange subnet, InetAddress linkLocal) {
  public SharedLink {
    if (subnet.network().getAddress().length != 16
        || subnet.length() > 128
        || linkLocal.getAddress().length != 16) {
      throw new IllegalArgumentException("a shared link that is not IPv6");
    }
  }
}
