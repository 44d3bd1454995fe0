package io.heliostat.view;

import io.heliostat.family.Family;

/** How many prefixes and paths of one family a query finds. */
public record RouteCount(Family family, long prefixes, long paths) {}
