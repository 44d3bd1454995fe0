package io.heliostat.wire;

import io.heliostat.net.Bytes;
import org.jspecify.annotations.Nullable;

/** When an EVPN IP prefix route says where its traffic is to go (RFC 9136 sections 3.1 and 3.2). */
public final class EvpnPrefixRules {
  private static final int IP_PREFIX = 5;
  private static final int ROUTERS_MAC = 0x0603;
  private static final long GROUP_BIT = 1L << 40;
  private static final int ESI = 2 + 8;
  private static final int ADDRESSES = ESI + 10 + 4 + 1;

  private EvpnPrefixRules() {}

  /** The router's MAC that the routes carry, or zero. */
  public static long routersMac(AttributeSet set) {
    int community = set.findExtended(ROUTERS_MAC);
    return community == AttributeSet.ABSENT ? 0 : Bytes.i64(set.array(), community) << 16 >>> 16;
  }

  /** Why the well-framed NLRI at this offset is to be treated as withdrawn, or null. */
  public static @Nullable String faultOf(byte[] in, int at, long routersMac) {
    if (in[at] != IP_PREFIX) {
      return null;
    }
    int label = at + 2 + Bytes.u8(in, at + 1) - 3;
    boolean esi = isSet(in, at + ESI, at + ESI + 10);
    boolean gateway = isSet(in, (at + ADDRESSES + label) / 2, label);
    if (gateway) {
      return esi ? "it has both an ESI and a gateway" : null;
    } else if ((routersMac & GROUP_BIT) != 0) {
      return "its router's MAC is a multicast or broadcast address";
    }
    return esi || routersMac != 0 || isSet(in, label, label + 3)
        ? null
        : "it has no ESI, gateway, router's MAC or label";
  }

  private static boolean isSet(byte[] in, int at, int end) {
    while (at < end && in[at] == 0) {
      at++;
    }
    return at < end;
  }
}
