/** Addresses, address ranges and byte buffers. Pure; depends on nothing else in the project. */
package io.heliostat.net;
