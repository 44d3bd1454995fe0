package io.heliostat.session;

import io.heliostat.net.AddressRange;
import java.net.InetAddress;
import java.util.List;

/**
 * Where a session's connection runs.
 *
 * @param subnets those of our interfaces if the peer is known to be one hop away, else empty
 */
public record Ends(InetAddress local, InetAddress remote, List<AddressRange> subnets) {}
