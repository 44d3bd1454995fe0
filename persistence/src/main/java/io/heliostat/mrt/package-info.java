/**
 * Reads MRT files (RFC 6396, RFC 8050) as a stream. It frames records; the BGP messages and
 * attributes inside stay wire bytes.
 */
package io.heliostat.mrt;
