/**
 * Packed storage in primitive arrays, so that a table of millions of routes is a few thousand
 * objects to the collector. Pure. Each structure has one writer; {@code freeze()} gives a copy that
 * shares its pages, costs almost nothing and may be read by any thread.
 */
package io.heliostat.storage;
