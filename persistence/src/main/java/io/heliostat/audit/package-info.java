/**
 * Questions to the log: what the tables held, why, and what changed. It replays stored events
 * through the engine's own table, decision and export code, and writes nothing but its index.
 */
package io.heliostat.audit;
