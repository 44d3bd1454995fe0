/** Membership, quorum and who owns each reflector. Knows nothing of routes. */
package io.heliostat.cluster;
