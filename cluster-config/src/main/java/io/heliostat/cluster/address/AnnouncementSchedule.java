package io.heliostat.cluster.address;

import org.jspecify.annotations.Nullable;

/** When an address that has just come up is announced. */
final class AnnouncementSchedule {
  /** The gaps between announcements. The last ones outlast an old owner's late-expiring address. */
  private static final long[] GAPS_MILLIS = {100, 200, 700, 1_000, 2_000};

  /** RFC 4861 section 7.2.6 allows three advertisements, at least a second apart. */
  private static final boolean[] WITH_IPV6 = {true, false, false, true, false, true};

  record Turn(boolean first, boolean withIpv6) {}

  private long nextAt = Long.MIN_VALUE;
  private int done;

  /** The announcement to make now, if one is due. */
  @Nullable Turn due(long nowMillis) {
    if (nowMillis < nextAt) {
      return null;
    }
    Turn turn = new Turn(done == 0, WITH_IPV6[done]);
    nextAt = done < GAPS_MILLIS.length ? nowMillis + GAPS_MILLIS[done++] : Long.MAX_VALUE;
    return turn;
  }
}
