/** Mutual TLS between nodes, and the certificates for it. */
package io.heliostat.cluster.tls;
