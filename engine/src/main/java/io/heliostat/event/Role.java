package io.heliostat.event;

/** What a peer is to us (RFC 4456 section 6). */
public enum Role {
  CLIENT,
  NON_CLIENT,
  EXTERNAL
}
