/** The bytes of a shard's events, for the journal, for snapshots and between nodes. */
package io.heliostat.format;
