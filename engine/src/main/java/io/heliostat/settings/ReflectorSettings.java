package io.heliostat.settings;

import io.heliostat.net.AddressRange;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * One reflector and the peers that it serves.
 *
 * @param peers the listed peers, which are dialled as well as accepted
 * @param ranges where else connections are accepted from
 */
public record ReflectorSettings(
    String name,
    int routerId,
    List<InetSocketAddress> listen,
    Map<InetAddress, PeerSettings> peers,
    Map<AddressRange, PeerSettings> ranges) {

  /** The settings of a listed peer, or else those of the narrowest range that holds it. */
  public Optional<PeerSettings> settingsFor(InetAddress peer) {
    return Optional.ofNullable(peers.get(peer)).or(() -> rangeOf(peer).map(ranges::get));
  }

  /** The narrowest range that holds a peer, unless it is a listed one. */
  public Optional<AddressRange> rangeOf(InetAddress peer) {
    return ranges.keySet().stream()
        .filter(range -> range.contains(peer) && !peers.containsKey(peer))
        .max(Comparator.comparingInt(AddressRange::length));
  }
}
