package io.heliostat.decision;

import io.heliostat.topology.Costs;

/**
 * What a choice of paths depends on, apart from the paths.
 *
 * @param paths how many to choose for ADD-PATH; zero for the best alone, without an identifier
 */
public record Viewpoint(Costs costs, int paths) {}
