/**
 * Which paths win. The result depends on the paths alone, never on their order of arrival. Pure; it
 * reads the table and changes nothing in it.
 */
package io.heliostat.decision;
