/** The HTTP API: JSON under {@code /api/v1}. Reaches the node only through its control surface. */
package io.heliostat.api;
