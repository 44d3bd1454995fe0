package io.heliostat.view;

import io.heliostat.family.Family;
import java.net.InetAddress;
import org.jspecify.annotations.Nullable;

/**
 * Which routes to show. A null filter lets everything through.
 *
 * @param prefix a prefix as typed
 * @param longestMatch take the most specific prefix that covers {@code prefix}, not just itself
 * @param receivedFrom only the paths that this peer sent
 * @param advertisedTo what this peer is sent, with the attributes that it sees
 */
public record RouteQuery(
    @Nullable Family family,
    @Nullable String prefix,
    boolean longestMatch,
    @Nullable InetAddress receivedFrom,
    @Nullable InetAddress advertisedTo,
    boolean bestOnly) {
  public static final RouteQuery ALL = new RouteQuery(null, null, false, null, null, false);
}
