package io.heliostat.actor;

import io.heliostat.transport.Transport;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Logs about one peer or reflector. Problems that a peer can cause at will are limited in rate. */
final class PeerLog {
  private static final Logger LOG = LoggerFactory.getLogger("io.heliostat.session");
  private static final int PROBLEMS_PER_PERIOD = 10;
  private static final long PERIOD_MS = 60_000;

  private final String subject;
  private long periodEnds = Long.MIN_VALUE;
  private int problems;

  PeerLog(String subject) {
    this.subject = subject;
  }

  void info(String what) {
    LOG.info("{}: {}", subject, what);
  }

  void warn(String what) {
    LOG.warn("{}: {}", subject, what);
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
