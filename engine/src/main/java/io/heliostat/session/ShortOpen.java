package io.heliostat.session;

import io.heliostat.family.Family;
import io.heliostat.wire.Capabilities;
import io.heliostat.wire.Open;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * An offer of many families needs the extended parameters of RFC 9072, which GoBGP and ExaBGP
 * refuse. Once a peer's OPEN is known, ours can leave out what that peer would not use.
 */
final class ShortOpen {
  private ShortOpen() {}

  /** Our OPEN, shortened if need be. It leads to the same agreement with that peer's. */
  static Open of(Speaker speaker, boolean restarting, @Nullable Open theirs) {
    Open whole = speaker.open(restarting);
    if (theirs == null || !whole.needsExtendedParameters()) {
      return whole;
    }
    Set<Family> common = new Agreement(speaker, whole, theirs).families();
    if (common.isEmpty()) {
      return whole;
    }
    Capabilities offer = whole.capabilities();
    Capabilities.GracefulRestart restart = offer.gracefulRestart();
    Map<Family, Capabilities.LongLived> longLived = offer.longLived();
    return new Open(
        whole.as(),
        whole.holdSeconds(),
        whole.routerId(),
        new Capabilities(
            offer.multiprotocol(),
            common,
            offer.unicastAndMulticast(),
            offer.fourOctetAs(),
            offer.routeRefresh(),
            offer.enhancedRefresh(),
            offer.extendedMessages(),
            within(common, offer.extendedNextHop()),
            within(common, within(theirs.capabilities().addPathReceive(), offer.addPathSend())),
            within(common, within(theirs.capabilities().addPathSend(), offer.addPathReceive())),
            restart == null
                ? null
                : new Capabilities.GracefulRestart(
                    restart.restarting(),
                    restart.notification(),
                    restart.restartSeconds(),
                    within(common, restart.forwarding())),
            longLived == null ? null : within(common, longLived),
            offer.make()));
  }

  /** Whether our OPEN was shortened for other capabilities than the peer has now offered. */
  static boolean isOutdated(Agreement agreement) {
    Open ours = agreement.ours();
    Capabilities.GracefulRestart restart = ours.capabilities().gracefulRestart();
    boolean restarting = restart != null && restart.restarting();
    return !ours.equals(agreement.speaker().open(restarting))
        && !ours.equals(of(agreement.speaker(), restarting, agreement.theirs()));
  }

  private static Set<Family> within(Set<Family> wanted, Set<Family> families) {
    return families.stream().filter(wanted::contains).collect(Collectors.toSet());
  }

  private static <T> Map<Family, T> within(Set<Family> wanted, Map<Family, T> entries) {
    return entries.entrySet().stream()
        .filter(entry -> wanted.contains(entry.getKey()))
        .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue));
  }
}
