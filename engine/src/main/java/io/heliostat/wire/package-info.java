/**
 * BGP messages as bytes: reading, checking and writing them. Pure. Bad input comes back as a value
 * that says what to do about it.
 */
package io.heliostat.wire;
