package io.heliostat.lab;

import static io.heliostat.family.Family.IPV4_FLOWSPEC;
import static io.heliostat.family.Family.IPV4_LABELED;
import static io.heliostat.family.Family.IPV4_MULTICAST;
import static io.heliostat.family.Family.IPV4_UNICAST;
import static io.heliostat.family.Family.IPV6_FLOWSPEC;
import static io.heliostat.family.Family.IPV6_LABELED;
import static io.heliostat.family.Family.IPV6_MULTICAST;
import static io.heliostat.family.Family.IPV6_UNICAST;
import static io.heliostat.family.Family.VPNV4;
import static io.heliostat.family.Family.VPNV6;
import static io.heliostat.lab.Text.each;
import static io.heliostat.lab.Text.when;

import io.heliostat.family.Family;

/** BIRD, in all its families. */
final class BirdFamilies extends FamilyPeer {
  BirdFamilies(Lab lab) {
    super(lab, "bird", "bird", "birdc");
    speaks.put(IPV4_UNICAST, "ipv4");
    speaks.put(IPV6_UNICAST, "ipv6");
    speaks.put(IPV4_MULTICAST, "ipv4 multicast");
    speaks.put(IPV6_MULTICAST, "ipv6 multicast");
    speaks.put(IPV4_LABELED, "ipv4 mpls");
    speaks.put(IPV6_LABELED, "ipv6 mpls");
    speaks.put(VPNV4, "vpn4 mpls");
    speaks.put(VPNV6, "vpn6 mpls");
    speaks.put(IPV4_FLOWSPEC, "flow4");
    speaks.put(IPV6_FLOWSPEC, "flow6");
  }

  @Override
  void start(String reflector) {
    Text.write(
        host.file("bird.conf"),
        """
        router id %s;
        log stderr all;
        protocol device {}
        ipv4 table igp4;
        ipv6 table igp6;
        %s
        protocol bgp reflector {
          local %1$s as %d;
          neighbor %s as %3$d;
          connect delay time 1;
        %s}
        """
            .formatted(
                host.address(),
                each(speaks.keySet(), this::statics),
                Lab.AS,
                reflector,
                each(speaks.keySet(), this::channel)));
    host.start("bird", "bird", "-f", "-c", "bird.conf", "-s", "bird.ctl");
  }

  private String statics(Family family) {
    String type = Text.words(speaks.get(family)).get(0);
    String route =
        switch (family.safi()) {
          case 128 -> rd() + " " + prefix(family) + " blackhole";
          case 133 -> type + " { dst " + prefix(family) + "; dport 53; }";
          default -> prefix(family) + " blackhole";
        };
    return "%1$s table %2$s;\nprotocol static { %1$s { table %2$s; }; route %3$s; }\n"
        .formatted(type, tableName(family), route);
  }

  private String channel(Family family) {
    String nextHop =
        "igp table igp%d; next hop address %s;"
                .formatted(family.afi() == 2 ? 6 : 4, nextHop(family))
            // FRR gives these routes an IPv4 next hop (RFC 4798).
            + when(family.afi() == 2 && family.safi() >= 4, " extended next hop on;");
    return "%s { table %s; import all; export where source = RTS_STATIC; %s };\n"
        .formatted(speaks.get(family), tableName(family), when(family.safi() != 133, nextHop));
  }

  private static String tableName(Family family) {
    return "t_" + family.name();
  }

  @Override
  String table(Family family) {
    return host.run("birdc", "-s", "bird.ctl", "show route table " + tableName(family));
  }
}
