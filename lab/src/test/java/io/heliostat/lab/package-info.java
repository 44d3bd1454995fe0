/**
 * Tests across processes. A {@link io.heliostat.lab.Lab} is a private Ethernet segment; Heliostat
 * nodes and real BGP daemons run on its hosts, and are touched only as an operator would.
 */
package io.heliostat.lab;
