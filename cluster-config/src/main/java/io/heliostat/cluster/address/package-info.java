/**
 * Takes a reflector's addresses to its owner: through the Linux kernel, or an operator's commands.
 */
package io.heliostat.cluster.address;
