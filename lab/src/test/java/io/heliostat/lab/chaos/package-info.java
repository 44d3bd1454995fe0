/** The routers of the chaos run, a process of their own that keeps the reference table. */
package io.heliostat.lab.chaos;
