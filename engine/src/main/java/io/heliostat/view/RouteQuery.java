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
 * @param page null unless the reader wants only one page
 */
public record RouteQuery(
    @Nullable Family family,
    @Nullable String prefix,
    boolean longestMatch,
    @Nullable InetAddress receivedFrom,
    @Nullable InetAddress advertisedTo,
    boolean bestOnly,
    RouteFilter filter,
    @Nullable Page page) {
  public static final RouteQuery ALL = new RouteQuery(null, null, false, null, null, false);

  /**
   * A page starts after the prefix with this {@link Route#key}; with an empty one, at the family.
   */
  public record Page(Family family, String afterKey) {
    public static final Page FIRST = new Page(Family.ALL.get(0), "");
  }

  /** With no further filter, and not in pages. */
  public RouteQuery(
      @Nullable Family family,
      @Nullable String prefix,
      boolean longestMatch,
      @Nullable InetAddress receivedFrom,
      @Nullable InetAddress advertisedTo,
      boolean bestOnly) {
    this(
        family, prefix, longestMatch, receivedFrom, advertisedTo, bestOnly, RouteFilter.NONE, null);
  }

  /** Whether a path that this peer sent can count. */
  public boolean takesFrom(InetAddress sender) {
    return receivedFrom == null || receivedFrom.equals(sender);
  }
}
