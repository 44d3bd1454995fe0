/**
 * The BGP Monitoring Protocol (RFC 7854, 8671, 9069). Each collector is told the difference between
 * one frozen table and the next, on a thread of its own, so routing never waits or queues for it.
 */
package io.heliostat.bmp;
