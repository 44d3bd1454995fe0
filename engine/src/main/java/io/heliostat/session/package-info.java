/** The RFC 4271 state machine and what a session agrees on. Pure: time comes as an argument. */
package io.heliostat.session;
