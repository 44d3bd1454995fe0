package io.heliostat.config;

import io.heliostat.net.Addresses;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** Finds two settings that would bind the same port on one machine. */
final class Listeners {
  private record Claim(InetSocketAddress socket, Value place, List<String> machines) {}

  private final List<Claim> claims = new ArrayList<>();

  /** Notes that {@code socket} may be bound on any of {@code machines}. */
  void claim(InetSocketAddress socket, Value place, List<String> machines) {
    for (Claim earlier : claims) {
      if (overlap(earlier.socket(), socket)
          && !Collections.disjoint(earlier.machines(), machines)) {
        place.error(Addresses.format(socket) + " is taken by " + earlier.place().where());
        return;
      }
    }
    claims.add(new Claim(socket, place, machines));
  }

  private static boolean overlap(InetSocketAddress one, InetSocketAddress other) {
    InetAddress a = one.getAddress();
    InetAddress b = other.getAddress();
    return one.getPort() == other.getPort()
        && a.getAddress().length == b.getAddress().length
        && (a.equals(b) || a.isAnyLocalAddress() || b.isAnyLocalAddress());
  }
}
