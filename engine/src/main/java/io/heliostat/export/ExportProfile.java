package io.heliostat.export;

import io.heliostat.event.Role;
import java.net.InetAddress;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * All that decides which bytes a peer gets in one family. Peers with equal profiles can share them.
 *
 * @param paths how many paths to send with ADD-PATH; zero without it
 * @param longLived the peer understands long-lived stale routes (RFC 9494)
 * @param fragile the peer is spared the valid routes that FRR 8.4 or GoBGP 3.10 cannot bear
 * @param loopback though fragile, it is sent next hops in 127.0.0.0/8, since its session runs there
 * @param policy a policy's name, or empty
 * @param locations where the peer is in the topology; empty for where the reflector is
 * @param constrained the peer gets only the route targets that it asks for (RFC 4684)
 * @param self set for route target memberships to a client, which go out as our own
 */
public record ExportProfile(
    Role role,
    boolean fourOctetAs,
    int maxLength,
    int paths,
    boolean extendedNextHop,
    boolean longLived,
    boolean aigp,
    boolean fragile,
    boolean loopback,
    String policy,
    List<String> locations,
    boolean constrained,
    @Nullable Self self) {

  /** The reflector's identifier, and its end of the session. */
  public record Self(int routerId, InetAddress address) {}

  public ExportProfile withPolicy(String name) {
    return new ExportProfile(
        role,
        fourOctetAs,
        maxLength,
        paths,
        extendedNextHop,
        longLived,
        aigp,
        fragile,
        loopback,
        name,
        locations,
        constrained,
        self);
  }
}
