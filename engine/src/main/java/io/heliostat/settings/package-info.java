/** What the engine is told to do, as checked values. Pure; knows nothing of the file format. */
package io.heliostat.settings;
