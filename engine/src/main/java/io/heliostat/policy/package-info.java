/** Import and export policies: ordered rules that accept, reject and rewrite routes. Pure. */
package io.heliostat.policy;
