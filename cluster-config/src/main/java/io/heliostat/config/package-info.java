/** The configuration file: reading it, checking it, and the values that it gives. */
package io.heliostat.config;
