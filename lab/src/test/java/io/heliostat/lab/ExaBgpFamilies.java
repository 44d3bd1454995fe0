package io.heliostat.lab;

import static io.heliostat.family.Family.BGP_LS;
import static io.heliostat.family.Family.EVPN;
import static io.heliostat.family.Family.IPV4_FLOWSPEC;
import static io.heliostat.family.Family.IPV4_LABELED;
import static io.heliostat.family.Family.IPV4_MULTICAST;
import static io.heliostat.family.Family.IPV4_UNICAST;
import static io.heliostat.family.Family.IPV6_FLOWSPEC;
import static io.heliostat.family.Family.IPV6_LABELED;
import static io.heliostat.family.Family.IPV6_UNICAST;
import static io.heliostat.family.Family.VPLS;
import static io.heliostat.family.Family.VPNV4;
import static io.heliostat.family.Family.VPNV4_FLOWSPEC;
import static io.heliostat.family.Family.VPNV6;
import static io.heliostat.family.Family.VPNV6_FLOWSPEC;
import static io.heliostat.lab.Text.each;
import static io.heliostat.lab.Text.when;

import io.heliostat.family.Family;
import java.util.List;

/** ExaBGP, in all its families. */
final class ExaBgpFamilies extends FamilyPeer {
  ExaBgpFamilies(Lab lab) {
    super(lab, "exabgp", "exabgp");
    speaks.put(IPV4_UNICAST, "ipv4 unicast");
    speaks.put(IPV6_UNICAST, "ipv6 unicast");
    speaks.put(IPV4_MULTICAST, "ipv4 multicast");
    speaks.put(IPV4_LABELED, "ipv4 nlri-mpls");
    speaks.put(IPV6_LABELED, "ipv6 nlri-mpls");
    speaks.put(VPNV4, "ipv4 mpls-vpn");
    speaks.put(VPNV6, "ipv6 mpls-vpn");
    speaks.put(EVPN, "l2vpn evpn");
    speaks.put(VPLS, "l2vpn vpls");
    speaks.put(IPV4_FLOWSPEC, "ipv4 flow");
    speaks.put(IPV6_FLOWSPEC, "ipv6 flow");
    speaks.put(VPNV4_FLOWSPEC, "ipv4 flow-vpn");
    speaks.put(VPNV6_FLOWSPEC, "ipv6 flow-vpn");
    speaks.put(BGP_LS, "bgp-ls bgp-ls");
    // It would send a multicast route in the fields for unicast.
    receivesOnly.addAll(List.of(IPV4_MULTICAST, EVPN, BGP_LS));
  }

  @Override
  void start(String reflector) {
    Text.write(host.file("commands"), each(originates(), this::announcement));
    Text.write(host.file("events.log"), "");
    Text.write(
        host.file("api.sh"), "cd '%s'\ncat commands\ncat >>events.log\n".formatted(host.file("")));
    Text.write(
        host.file("exabgp.conf"),
        """
        process api {
          run /bin/sh %s;
          encoder json;
        }
        neighbor %s {
          router-id %s;
          local-address %3$s;
          local-as %d;
          peer-as %4$d;
          family {
          %s}
          api {
            processes [ api ];
            receive {
              parsed;
              update;
            }
          }
        }
        """
            .formatted(
                host.file("api.sh"),
                reflector,
                host.address(),
                Lab.AS,
                each(speaks.values(), name -> name + ";\n")));
    host.start(
        "exabgp",
        "env",
        "exabgp_daemon_user=root",
        "exabgp_daemon_drop=false",
        "exabgp_api_cli=false",
        "exabgp_api_ack=false",
        "exabgp",
        host.file("exabgp.conf").toString());
  }

  private String announcement(Family family) {
    String route = prefix(family) + " next-hop " + nextHop(family);
    String rule = "match { destination " + prefix(family) + "; } then { discard; }";
    String text =
        switch (family.safi()) {
          case 4 -> "route " + route + " label [ 100 ]";
          case 65 ->
              "vpls rd %s:1 endpoint 5 base 100 offset 1 size 8 next-hop %s"
                  .formatted(mark(host, family), host.address());
          case 128 -> "route " + route + " rd " + rd() + " label [ 100 ]";
          case 133 -> "flow route { " + rule + " }";
          case 134 -> "flow route { rd " + rd() + "; " + rule + " }";
          default -> "route " + route;
        };
    return "announce " + text + "\n";
  }

  @Override
  String table(Family family) {
    return each(
        Text.wholeLines(host.file("events.log")),
        line -> when(line.contains("\"announce\": { \"" + speaks.get(family) + "\""), line));
  }
}
