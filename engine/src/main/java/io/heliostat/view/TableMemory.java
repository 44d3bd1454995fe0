package io.heliostat.view;

import io.heliostat.family.Family;

/**
 * The heap that one family's table has taken, in bytes, with the room that it keeps for reuse.
 *
 * @param attributeBytes the distinct attribute sets, and labels or other payloads
 */
public record TableMemory(
    Family family,
    long prefixes,
    long paths,
    long attributeSets,
    long prefixBytes,
    long pathBytes,
    long attributeBytes) {}
