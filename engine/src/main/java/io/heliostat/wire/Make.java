package io.heliostat.wire;

import java.util.Set;

/** Which program seems to have written an OPEN, going by the capabilities that it always sends. */
public enum Make {
  UNKNOWN("an unknown program"),

  /** Names its host, and still offers route refresh under the code from before RFC 2918. */
  FRR_8("FRR 8"),

  /** Names its host, and has neither enhanced route refresh nor extended messages. */
  GOBGP("GoBGP");

  private static final int HOST_NAME = 73;
  private static final int OLD_ROUTE_REFRESH = 128;

  private final String label;

  Make(String label) {
    this.label = label;
  }

  @Override
  public String toString() {
    return label;
  }

  static Make of(Set<Integer> capabilityCodes) {
    if (!capabilityCodes.contains(HOST_NAME)) {
      return UNKNOWN;
    }
    if (capabilityCodes.contains(OLD_ROUTE_REFRESH)) {
      return FRR_8;
    }
    return capabilityCodes.contains(CapabilityReader.ENHANCED_REFRESH)
            || capabilityCodes.contains(CapabilityReader.EXTENDED_MESSAGES)
        ? UNKNOWN
        : GOBGP;
  }
}
