package io.heliostat.event;

import io.heliostat.settings.PeerSettings;
import io.heliostat.settings.RoutingSettings;

/** What a peer is to us (RFC 4456 section 6). */
public enum Role {
  CLIENT,
  NON_CLIENT,
  EXTERNAL,

  /** In another member AS of our confederation (RFC 5065). */
  CONFEDERATE;

  public static Role of(RoutingSettings routing, PeerSettings peer) {
    if (peer.remoteAs() == routing.as()) {
      return peer.client() ? CLIENT : NON_CLIENT;
    }
    return peer.confederate() ? CONFEDERATE : EXTERNAL;
  }

  /** Whether the session is iBGP. */
  public boolean isInternal() {
    return this == CLIENT || this == NON_CLIENT;
  }

  /** The AS that such a peer knows us by. */
  public int localAs(RoutingSettings routing) {
    return this == EXTERNAL ? routing.publicAs() : routing.as();
  }

  /** RFC 8212 section 3: nothing is taken from another AS unless a policy is named. */
  public boolean importsNothingWith(String importPolicy) {
    return !isInternal() && importPolicy.isEmpty();
  }
}
