/**
 * The benchmarks that {@code lab/benchmark} runs. They drive reflectors from outside, check every
 * route that arrives, and need only the JDK.
 */
package io.heliostat.lab.benchmark;
