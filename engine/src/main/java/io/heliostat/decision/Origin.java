package io.heliostat.decision;

import io.heliostat.event.Role;
import io.heliostat.rib.Phase;
import io.heliostat.rib.Source;

/** All that export needs to know of where a path came from, packed in a long. */
public final class Origin {
  private static final int CLIENT = 1;
  private static final int EXTERNAL = 2;
  private static final int LONG_LIVED_STALE = 4;

  private Origin() {}

  public static long of(Source source) {
    Role role = source.session().role();
    return (long) source.router() << 32
        | (role == Role.CLIENT ? CLIENT : 0)
        | (role == Role.EXTERNAL ? EXTERNAL : 0)
        | (source.phase() == Phase.LONG_LIVED ? LONG_LIVED_STALE : 0);
  }

  /** For an internal peer, its BGP identifier. */
  public static int router(long origin) {
    return (int) (origin >>> 32);
  }

  public static Role role(long origin) {
    return (origin & CLIENT) != 0
        ? Role.CLIENT
        : (origin & EXTERNAL) != 0 ? Role.EXTERNAL : Role.NON_CLIENT;
  }

  public static boolean isLongLivedStale(long origin) {
    return (origin & LONG_LIVED_STALE) != 0;
  }
}
