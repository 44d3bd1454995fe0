package io.heliostat.api;

import com.google.common.net.InetAddresses;
import com.sun.net.httpserver.Headers;
import java.net.InetAddress;

/** Who may ask, and who may act. Without credentials, only this machine's own programs may act. */
final class Access {
  private Access() {}

  /** Throws a {@link Refusal} unless the request may go on. */
  static void check(boolean acts, InetAddress client, Headers headers) {
    if (acts && !client.isLoopbackAddress()) {
      throw new Refusal(403, "commands are accepted only from loopback; run this on the node");
    }
    // A page can point its own DNS name at loopback, and is then of the same origin as the API.
    String host = headers.getFirst("Host");
    if (client.isLoopbackAddress() && host != null && !cannotBeRebound(host)) {
      throw new Refusal(403, "on loopback, address the API by its IP address or as localhost");
    }
    String origin = headers.getFirst("Origin");
    String site = headers.getFirst("Sec-Fetch-Site");
    boolean otherOrigin = origin != null && !origin.equalsIgnoreCase("http://" + host);
    boolean otherSite = site != null && !site.equals("same-origin") && !site.equals("none");
    if (otherOrigin || otherSite) {
      throw new Refusal(403, "requests from a web page of another origin are refused");
    }
  }

  private static boolean cannotBeRebound(String host) {
    String name = host.replaceFirst(":[0-9]+$", "");
    return name.equalsIgnoreCase("localhost") || InetAddresses.isUriInetAddress(name);
  }
}
