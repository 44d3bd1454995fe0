package io.heliostat.actor;

import io.heliostat.transport.Transport;
import org.slf4j.Logger;

/** Logs about one peer or reflector. Problems that a peer can cause at will are limited in rate. */
final class PeerLog {

  private static final int PROBLEMS_PER_PERIOD = 10;
  private static final long PERIOD_MS = 60_000;

  private final Logger log;
  private final String subject;
  private long periodEnds = Long.MIN_VALUE;
  private int problems;

  PeerLog(Logger log, String subject) {
    this.log = log;
    this.subject = subject;
  }

  void info(String what) {
    log.info("{}: {}", subject, what);
  }

  void warn(String what) {
    log.warn("{}: {}", subject, what);
  }

  void problem(String what) {
    long now = Transport.now();
    if (now >= periodEnds) {
      if (problems > PROBLEMS_PER_PERIOD) {
        warn((problems - PROBLEMS_PER_PERIOD) + " more problems were not logged");
      }
      periodEnds = now + PERIOD_MS;
      problems = 0;
    }
    if (++problems <= PROBLEMS_PER_PERIOD) {
      warn(
          problems < PROBLEMS_PER_PERIOD
              ? what
              : what + " (no more of these are logged this minute)");
    }
  }
}
