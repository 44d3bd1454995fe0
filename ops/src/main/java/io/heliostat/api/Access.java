package io.heliostat.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.net.InetAddresses;
import com.sun.net.httpserver.Headers;
import io.heliostat.config.ApiSettings;
import io.heliostat.net.Addresses;
import java.net.InetAddress;
import java.security.MessageDigest;
import org.jspecify.annotations.Nullable;

/** Who may ask, and who may act. Without tokens, only this machine's own programs may do either. */
record Access(ApiSettings settings) {
  private static final String BEARER = "Bearer ";

  /** Returns who the caller is, or throws a {@link Refusal}. */
  String check(boolean acts, InetAddress client, Headers headers) {
    String host = headers.getFirst("Host");
    String origin = headers.getFirst("Origin");
    String site = headers.getFirst("Sec-Fetch-Site");
    String scheme = settings.tls() == null ? "http://" : "https://";
    boolean otherOrigin = origin != null && !origin.equalsIgnoreCase(scheme + host);
    boolean otherSite = site != null && !site.equals("same-origin") && !site.equals("none");
    if (otherOrigin || otherSite) {
      throw new Refusal(403, "requests from a web page of another origin are refused");
    }
    if (!settings.tokens().isEmpty()) {
      ApiSettings.Token token = tokenIn(headers.getFirst("Authorization"));
      if (acts && !token.operator()) {
        throw new Refusal(403, "the token '" + token.name() + "' is read-only");
      }
      return token.name() + "@" + Addresses.format(client);
    }
    if (!client.isLoopbackAddress()) {
      throw new Refusal(403, "without tokens, requests are accepted only from loopback");
    }
    // A page can point its own DNS name at loopback, and is then of the same origin as the API.
    if (host != null && !cannotBeRebound(host)) {
      throw new Refusal(403, "on loopback, address the API by its IP address or as localhost");
    }
    return Addresses.format(client);
  }

  private ApiSettings.Token tokenIn(@Nullable String header) {
    if (header == null || !header.regionMatches(true, 0, BEARER, 0, BEARER.length())) {
      throw new Refusal(401, "this API needs a token, as 'Authorization: Bearer TOKEN'");
    }
    byte[] given = header.substring(BEARER.length()).strip().getBytes(UTF_8);
    return settings.tokens().stream()
        .filter(token -> MessageDigest.isEqual(given, token.secret().reveal().getBytes(UTF_8)))
        .findAny()
        .orElseThrow(() -> new Refusal(401, "the token is none of this node's"));
  }

  private static boolean cannotBeRebound(String host) {
    String name = host.replaceFirst(":[0-9]+$", "");
    return name.equalsIgnoreCase("localhost") || InetAddresses.isUriInetAddress(name);
  }
}
