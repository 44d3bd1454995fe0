package io.heliostat.actor;

import java.net.InetAddress;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Who is told that a reflector has restarted (RFC 4724 section 4.1). Any peer may hold our routes
 * from before, whether or not we hold any of its. Any thread may use this.
 */
final class FirstSessions {
  private final long startedAt;
  private final Set<InetAddress> told = ConcurrentHashMap.newKeySet();

  FirstSessions(long startedAt) {
    this.startedAt = startedAt;
  }

  /** Until when an OPEN to this peer has the R bit. */
  long restartingUntil(InetAddress peer, Duration restartTime) {
    return told.contains(peer) ? Long.MIN_VALUE : startedAt + restartTime.toMillis();
  }

  void established(InetAddress peer, Duration restartTime, long now) {
    if (now < restartingUntil(peer, restartTime)) {
      told.add(peer);
    }
  }
}
