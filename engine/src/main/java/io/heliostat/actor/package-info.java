/** The actors of a node's local system. They carry out what the pure packages decide. */
package io.heliostat.actor;
