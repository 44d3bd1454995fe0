/** Microbenchmarks, for {@code lab/benchmark micro}. */
package io.heliostat.lab.micro;
