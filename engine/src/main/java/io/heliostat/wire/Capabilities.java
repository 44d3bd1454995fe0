package io.heliostat.wire;

import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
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
 * @param labels the most labels that the sender takes in a family (RFC 8277), if more than one
 * @param make what a received offer gives away; it is never written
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
    @Nullable Map<Family, LongLived> longLived,
    Map<Family, Integer> labels,
    Make make) {

  /** The count of labels that stands for no limit. */
  public static final int ANY_LABELS = 255;

  /** The offer of a speaker that sends no capabilities. */
  public static final Capabilities NONE =
      new Capabilities(
          false,
          Set.of(),
          Set.of(),
          false,
          false,
          false,
          false,
          Set.of(),
          Set.of(),
          Set.of(),
          null,
          null,
          Map.of(),
          Make.UNKNOWN);

  /** An offer without the multiprotocol capability means IPv4 unicast (RFC 4760 section 8). */
  public Set<Family> impliedFamilies() {
    return multiprotocol ? families : Set.of(Family.IPV4_UNICAST);
  }

  /** These families with 4-octet AS numbers and graceful restart, and nothing else. */
  public static Capabilities restarting(Set<Family> families, GracefulRestart restart) {
    return simple(families, false, Set.of(), Set.of(), restart, Map.of());
  }

  /** For a speaker that passes on what others sent: with extended messages, and more as given. */
  public static Capabilities relaying(
      Set<Family> families, Set<Family> extendedNextHop, Set<Family> addPathSend) {
    return simple(families, true, extendedNextHop, addPathSend, null, Map.of());
  }

  /** All that it takes to read any best path of these families (RFC 9069 section 5.2). */
  public static Capabilities describing(Set<Family> families) {
    return simple(
        families,
        true,
        Set.copyOf(Sets.filter(families, Family::hasExtendedNextHop)),
        Set.of(),
        null,
        Maps.toMap(Sets.filter(families, Family::isLabeled), family -> ANY_LABELS));
  }

  private static Capabilities simple(
      Set<Family> families,
      boolean extendedMessages,
      Set<Family> extendedNextHop,
      Set<Family> addPathSend,
      @Nullable GracefulRestart restart,
      Map<Family, Integer> labels) {
    return new Capabilities(
        true,
        families,
        Set.of(),
        true,
        false,
        false,
        extendedMessages,
        extendedNextHop,
        addPathSend,
        Set.of(),
        restart,
        null,
        labels,
        Make.UNKNOWN);
  }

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
