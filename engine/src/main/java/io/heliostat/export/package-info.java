/**
 * What each peer is sent, and when: reflection rules, update groups, Adj-RIB-Out and packing. Pure;
 * it reaches sockets only through {@link io.heliostat.export.Outlet}.
 */
package io.heliostat.export;
