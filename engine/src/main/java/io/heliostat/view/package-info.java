/** Questions that an operator asks, and their answers as plain values. Pure. */
package io.heliostat.view;
