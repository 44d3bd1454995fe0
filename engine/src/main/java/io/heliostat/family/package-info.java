/** Address families: how each frames, keys and prints its NLRI. Pure. */
package io.heliostat.family;
