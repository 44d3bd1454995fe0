/**
 * One family's shard as plain logic: commands become events, events change the table, and the
 * table's changes become UPDATEs. Pure; an actor gives it the time and writes its events.
 */
package io.heliostat.shard;
