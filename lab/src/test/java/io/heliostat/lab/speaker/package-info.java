/**
 * A minimal BGP speaker for tests and benchmarks. It shares no code with the product, so that one
 * mistake cannot hide in both, and needs only the JDK.
 */
package io.heliostat.lab.speaker;
