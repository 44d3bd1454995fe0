/**
 * TCP through Netty: listening, dialling, framing, and flow control both ways. It reads no
 * message's body.
 */
package io.heliostat.transport;
