/**
 * Who is in touch, who votes for whom and who owns each reflector. No threads, sockets or actors:
 * times are arguments, in milliseconds of the node's own monotonic clock unless named otherwise.
 *
 * <p>Nodes exchange one kind of message, a heartbeat that holds their whole state, so loss and
 * repetition need no handling. Safety rests on {@code Voter} and {@code MajorityLease} alone. All
 * else only chooses who asks for a lease.
 */
package io.heliostat.cluster.quorum;
