package io.heliostat.settings;

import java.time.Duration;

/**
 * What all reflectors of a cluster share.
 *
 * @param as our AS number, unsigned
 * @param clientToClient whether one client's routes go to other clients (RFC 4456 section 6)
 * @param endOfRibDeferral the longest that a reflector that has just started holds End-of-RIB
 */
public record RoutingSettings(
    int as, int clusterId, boolean clientToClient, Duration endOfRibDeferral) {}
