package io.heliostat.family;

import io.heliostat.net.Bytes;
import org.jspecify.annotations.Nullable;

/** When an EVPN IP prefix route says where its traffic is to go (RFC 9136 sections 3.1 and 3.2). */
public final class EvpnPrefixRules {
  private static final long GROUP_BIT = 1L << 40;
  private static final int ESI_AT = 2 + RouteDistinguisher.BYTES;
  private static final int ADDRESSES = ESI_AT + EvpnFormat.ESI + EvpnFormat.TAG + 1;

  private EvpnPrefixRules() {}

  /**
   * Why the well-framed NLRI at this offset is to be treated as withdrawn, or null.
   *
   * @param routersMac that of its extended community, or zero
   * @param mpls the label is known to be no VNI, so its last four bits do not count
   */
  public static @Nullable String faultOf(byte[] in, int at, long routersMac, boolean mpls) {
    if (in[at] != EvpnFormat.IP_PREFIX) {
      return null;
    }
    int label = at + 2 + Bytes.u8(in, at + 1) - EvpnFormat.LABEL;
    boolean esi = isSet(in, at + ESI_AT, at + ESI_AT + EvpnFormat.ESI);
    boolean gateway = isSet(in, (at + ADDRESSES + label) / 2, label);
    if (gateway) {
      return esi ? "it has both an ESI and a gateway" : null;
    } else if ((routersMac & GROUP_BIT) != 0) {
      return "its router's MAC is a multicast or broadcast address";
    }
    boolean labeled = isSet(in, label, label + 2) || (in[label + 2] & (mpls ? 0xf0 : 0xff)) != 0;
    return esi || routersMac != 0 || labeled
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
