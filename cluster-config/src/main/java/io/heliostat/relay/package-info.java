/**
 * Questions from one node to another over the cluster's links, with answers of any length. It knows
 * nothing of what is asked, and works with or without quorum.
 */
package io.heliostat.relay;
