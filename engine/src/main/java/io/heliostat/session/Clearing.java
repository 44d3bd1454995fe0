package io.heliostat.session;

/** The ways in which an operator can clear a session. */
public enum Clearing {
  /** End the session and drop its routes. It may come up again at once. */
  HARD,
  /** End the session while both ends keep their routes (RFC 8538). */
  GRACEFUL,
  /** Ask the peer for all its routes again (RFC 2918). */
  SOFT_IN,
  /** Send the peer all our routes again. */
  SOFT_OUT
}
