package io.heliostat.lab;

import java.util.List;

/** The attributes of a router's best route to a prefix, in one form for all daemons. */
record Route(
    String nextHop,
    List<String> asPath,
    long localPref,
    long med,
    List<String> communities,
    String originatorId,
    List<String> clusterList) {}
