/** Keeps the log from being flooded. The form of a line is {@code cli.LogLine}'s. */
package io.heliostat.log;
