/**
 * The command line. Commands that ask a node are clients of its API, and load neither Akka nor
 * logging, so that they start fast.
 */
package io.heliostat.cli;
