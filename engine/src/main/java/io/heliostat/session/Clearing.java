package io.heliostat.session;

import org.jspecify.annotations.Nullable;

/** The ways in which an operator can clear a session. */
public enum Clearing {
  /** End the session and drop its routes. It may come up again at once. */
  HARD,
  /** End the session while both ends keep their routes (RFC 8538). */
  GRACEFUL,
  /** Ask the peer for all its routes again (RFC 2918). */
  SOFT_IN,
  /** Send the peer all our routes again. */
  SOFT_OUT;

  /** Why a session cannot be cleared in this way, or null. No agreement means that it is down. */
  public @Nullable String obstacle(@Nullable Agreement agreement) {
    if (agreement == null) {
      return this == HARD ? null : "it is not established";
    } else if (this == GRACEFUL && !agreement.survivesReset()) {
      return "routes would be lost: "
          + (agreement.gracefulNotification()
              ? "it has not offered graceful restart for every family"
              : "the N bit (RFC 8538) was not agreed");
    } else if (this == SOFT_IN && !agreement.theirs().capabilities().routeRefresh()) {
      return "it did not offer route refresh, so only a hard clear makes it send again";
    }
    return null;
  }
}
