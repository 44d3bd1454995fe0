/** Prometheus metrics. A scrape reads what the node counts anyway, and keeps nothing. */
package io.heliostat.metrics;
