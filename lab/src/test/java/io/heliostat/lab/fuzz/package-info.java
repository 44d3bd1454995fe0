/**
 * What is fuzzed: briefly and from a seed by the tests, and at length by Jazzer through {@code
 * lab/fuzz}.
 */
package io.heliostat.lab.fuzz;
