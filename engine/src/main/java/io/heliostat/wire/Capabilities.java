package io.heliostat.wire;

import io.heliostat.family.Family;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What an OPEN offers (RFC 5492), as far as we know the families.
 *
 * @param multiprotocol whether any family was offered, known to us or not
 * @param unicastAndMulticast the AFIs offered with the SAFI 3 of RFC 2858
 * @param extendedNextHop families whose routes the sender takes with an IPv6 next hop (RFC 8950)
 * @param longLived the long-lived graceful restart capability (RFC 9494), or null
 */
public record Capabilities(
    boolean multiprotocol,
    Set<Family> families,
    Set<Integer> unicastAndMulticast,
    boolean fourOctetAs,
    boolean routeRefresh,
    boolean enhancedRefresh,
    boolean extendedMessages,
    Set<Family> extendedNextHop,
    Set<Family> addPathSend,
    Set<Family> addPathReceive,
    @Nullable GracefulRestart gracefulRestart,
    @Nullable Map<Family, LongLived> longLived) {

  /** The offer of a speaker that sends no capabilities. */
  public static final Capabilities NONE =
      new Capabilities(
          false, Set.of(), Set.of(), false, false, false, false, Set.of(), Set.of(), Set.of(), null,
          null);

  /**
   * RFC 4724 section 3.
   *
   * @param restarting the R bit
   * @param notification the N bit of RFC 8538
   * @param forwarding the families listed, each with its F bit
   */
  public record GracefulRestart(
      boolean restarting,
      boolean notification,
      int restartSeconds,
      Map<Family, Boolean> forwarding) {}

  /** One family's entry in the long-lived capability. */
  public record LongLived(boolean forwarding, int staleSeconds) {}
}
