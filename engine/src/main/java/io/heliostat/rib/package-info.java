/**
 * The Adj-RIB-In of one family for the whole cluster: every session's paths, and whether each is
 * live or stale. It is a function of its events and of nothing else. Pure; it chooses and sends
 * nothing.
 */
package io.heliostat.rib;
