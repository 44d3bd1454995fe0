/** A failover to watch: three real nodes and a few simulated routers, all on loopback. */
package io.heliostat.demo;
