package io.heliostat.session;

import io.heliostat.net.AddressRange;
import io.heliostat.net.SharedLink;
import java.net.InetAddress;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Where a session's connection runs.
 *
 * @param subnets those of our interfaces if the peer is known to be one hop away, else empty
 * @param link the one that we share with the peer, if it is in another AS
 */
public record Ends(
    InetAddress local, InetAddress remote, List<AddressRange> subnets, @Nullable SharedLink link) {}
