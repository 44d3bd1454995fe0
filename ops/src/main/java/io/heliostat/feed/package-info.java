/**
 * An iBGP client that plays an MRT file into any BGP speaker. Records become routes, the routes go
 * into a table, and the table's changes go out as UPDATEs. It uses the wire codec and no actors.
 */
package io.heliostat.feed;
