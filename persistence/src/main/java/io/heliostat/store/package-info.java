/**
 * A node's LevelDB store, and the Akka Persistence journal and snapshot plugins over it. It knows
 * nothing of routes: events and snapshots arrive through Akka serialization. A failing disk raises
 * an alarm here and never reaches the actors.
 */
package io.heliostat.store;
