package io.heliostat.event;

/** What a peer is to us (RFC 4456 section 6). */
public enum Role {
  CLIENT,
  NON_CLIENT,
  EXTERNAL;

  public static Role of(boolean external, boolean client) {
    return external ? EXTERNAL : client ? CLIENT : NON_CLIENT;
  }
}
