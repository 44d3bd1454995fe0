/**
 * Keeps every node's shards equal. Each tenure has one writer and numbered changes, so a node only
 * has to ask for what follows the number that it has: from the writer, or once that is gone from
 * whoever has most. It needs no quorum.
 */
package io.heliostat.replication;
