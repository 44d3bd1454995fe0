package io.heliostat.settings;

/**
 * The rules of later RFCs for what a session's routes may be.
 *
 * @param asSets routes with an AS_SET or AS_CONFED_SET are taken and sent (RFC 9774)
 * @param tunnels the tunnel encapsulation attribute and community are taken and sent (RFC 9012)
 * @param prefixSid the Prefix-SID attribute is taken and sent (RFC 8669)
 * @param unaskedLabels label stacks are taken and sent without their capability (RFC 3107)
 * @param services what PMSI tunnels, tunnel endpoints, SRv6 SIDs and EVPN prefixes say is checked
 * @param flowSpec FlowSpec rules are checked against the unicast routes (RFC 8955 section 6)
 */
public record RouteChecks(
    boolean asSets,
    boolean tunnels,
    boolean prefixSid,
    boolean unaskedLabels,
    boolean services,
    boolean flowSpec) {

  /** Within the AS, whose border routers have made the checks that belong at a border. */
  public static final RouteChecks INTERNAL = new RouteChecks(true, true, true, true, true, false);

  public static final RouteChecks EXTERNAL = new RouteChecks(false, false, false, true, true, true);
}
