/**
 * What happens to a table, as values: the journal stores them, the cluster copies them, and a
 * snapshot is a short sequence of them. Pure. Times are wall-clock milliseconds.
 */
package io.heliostat.event;
