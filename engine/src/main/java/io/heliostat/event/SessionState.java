package io.heliostat.event;

/**
 * How far a session has come.
 *
 * @param endOfRibAt or {@link RibEvent#NEVER}
 * @param closedAt or {@link RibEvent#NEVER}
 * @param graceful it closed in a way that lets its paths stay
 * @param gone its paths have been given up for good
 */
public record SessionState(
    Session session, long endOfRibAt, long closedAt, boolean graceful, boolean gone) {
  public static SessionState opened(Session session) {
    return new SessionState(session, RibEvent.NEVER, RibEvent.NEVER, false, false);
  }

  public SessionState with(Session changed) {
    return new SessionState(changed, endOfRibAt, closedAt, graceful, gone);
  }

  public SessionState endOfRib(long time) {
    return new SessionState(session, Math.min(endOfRibAt, time), closedAt, graceful, gone);
  }

  public SessionState closed(long time, boolean gracefully) {
    return new SessionState(session, endOfRibAt, time, gracefully, gone);
  }

  public SessionState givenUp() {
    return new SessionState(session, endOfRibAt, closedAt, graceful, true);
  }

  /** From when on the session is taken to have sent all its routes, with or without End-of-RIB. */
  public long settledAt() {
    return Math.min(endOfRibAt, session.openedAt() + 1000L * session.retention().staleSeconds());
  }
}
