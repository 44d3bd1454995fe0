package io.heliostat.shard;

import io.heliostat.event.TenureId;

/** Names one session of this node. */
public record SessionKey(TenureId tenure, int number) {}
