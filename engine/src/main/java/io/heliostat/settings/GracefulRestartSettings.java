package io.heliostat.settings;

import java.time.Duration;

/**
 * How long paths outlive their session.
 *
 * @param enabled whether we offer graceful restart (RFC 4724)
 * @param restartTime how long we ask peers to keep our routes; at most 4095 s
 * @param staleTime how long a peer that has returned may take to send End-of-RIB
 * @param notification whether we offer the N bit (RFC 8538)
 * @param longLivedTime the long-lived stale time that we ask for, and the most that we grant (RFC
 *     9494); zero leaves the capability out
 * @param holdTime how long paths outlive our own node if their peer named no restart time
 */
public record GracefulRestartSettings(
    boolean enabled,
    Duration restartTime,
    Duration staleTime,
    boolean notification,
    Duration longLivedTime,
    Duration holdTime) {
  public static final GracefulRestartSettings DEFAULT =
      new GracefulRestartSettings(
          true,
          Duration.ofSeconds(120),
          Duration.ofSeconds(360),
          true,
          Duration.ZERO,
          Duration.ofSeconds(90));
}
