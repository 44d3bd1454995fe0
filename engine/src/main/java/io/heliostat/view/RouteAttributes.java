package io.heliostat.view;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A path's attributes as an operator reads them. Null or empty means absent.
 *
 * @param origin {@code igp}, {@code egp} or {@code incomplete}
 * @param asPath numbers with spaces between; sets in braces, confederation segments in brackets
 * @param other every further attribute, as {@code type:hex}
 */
public record RouteAttributes(
    String nextHop,
    @Nullable String linkLocalNextHop,
    String origin,
    String asPath,
    @Nullable Long localPref,
    @Nullable Long med,
    @Nullable String originatorId,
    List<String> clusterList,
    boolean atomicAggregate,
    @Nullable String aggregator,
    List<String> communities,
    List<String> extendedCommunities,
    List<String> largeCommunities,
    List<String> other) {}
