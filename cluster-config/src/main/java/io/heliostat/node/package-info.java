/** A running node, put together from a configuration: store, shards, reflectors and cluster. */
package io.heliostat.node;
