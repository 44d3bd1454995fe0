package io.heliostat.export;

/** What keeps a route from a peer, whatever its export policy says. */
public enum Barrier {
  NON_CLIENTS("a non-client's routes go only to clients (RFC 4456)"),
  CLIENT_TO_CLIENT("client-to-client reflection is off"),
  NO_ADVERTISE("it carries NO_ADVERTISE"),
  NO_EXPORT("it carries NO_EXPORT, and the peer is external"),
  LONG_LIVED_STALE("it is long-lived stale, and the peer lacks that capability (RFC 9494)"),
  EXTENDED_NEXT_HOP("its next hop is IPv6, and the peer lacks that capability (RFC 8950)"),
  FRAGILE("FRR 8.4 or GoBGP 3.10 would end the session over it; `fragile = false` sends it"),
  ROUTE_TARGET("the peer has asked for none of its route targets (RFC 4684)");

  private final String reason;

  Barrier(String reason) {
    this.reason = reason;
  }

  public String reason() {
    return reason;
  }
}
