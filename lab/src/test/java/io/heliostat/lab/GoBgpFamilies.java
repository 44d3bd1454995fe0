package io.heliostat.lab;

import static io.heliostat.family.Family.BGP_LS;
import static io.heliostat.family.Family.EVPN;
import static io.heliostat.family.Family.IPV4_FLOWSPEC;
import static io.heliostat.family.Family.IPV4_LABELED;
import static io.heliostat.family.Family.IPV4_MULTICAST;
import static io.heliostat.family.Family.IPV4_SR_POLICY;
import static io.heliostat.family.Family.IPV4_UNICAST;
import static io.heliostat.family.Family.IPV6_FLOWSPEC;
import static io.heliostat.family.Family.IPV6_LABELED;
import static io.heliostat.family.Family.IPV6_MULTICAST;
import static io.heliostat.family.Family.IPV6_SR_POLICY;
import static io.heliostat.family.Family.IPV6_UNICAST;
import static io.heliostat.family.Family.VPNV4;
import static io.heliostat.family.Family.VPNV4_FLOWSPEC;
import static io.heliostat.family.Family.VPNV6;
import static io.heliostat.family.Family.VPNV6_FLOWSPEC;
import static io.heliostat.lab.Text.each;

import io.heliostat.family.Family;
import java.util.List;
import java.util.Map;

/** GoBGP, in all its families. */
final class GoBgpFamilies extends FamilyPeer {
  private static final Map<Family, String> COMMAND_NAMES =
      Map.of(
          IPV4_UNICAST, "ipv4",
          IPV6_UNICAST, "ipv6",
          IPV4_LABELED, "ipv4-mpls",
          IPV6_LABELED, "ipv6-mpls",
          VPNV4_FLOWSPEC, "ipv4-l3vpn-flowspec",
          VPNV6_FLOWSPEC, "ipv6-l3vpn-flowspec");
  private Program daemon;

  GoBgpFamilies(Lab lab) {
    super(lab, "gobgp", "gobgpd", "gobgp");
    for (Family family :
        List.of(
            IPV4_UNICAST,
            IPV6_UNICAST,
            IPV4_MULTICAST,
            IPV6_MULTICAST,
            IPV4_FLOWSPEC,
            IPV6_FLOWSPEC)) {
      speaks.put(family, family.toString());
    }
    speaks.put(IPV4_LABELED, "ipv4-labelled-unicast");
    speaks.put(IPV6_LABELED, "ipv6-labelled-unicast");
    speaks.put(VPNV4, "l3vpn-ipv4-unicast");
    speaks.put(VPNV6, "l3vpn-ipv6-unicast");
    speaks.put(EVPN, "l2vpn-evpn");
    speaks.put(VPNV4_FLOWSPEC, "l3vpn-ipv4-flowspec");
    speaks.put(VPNV6_FLOWSPEC, "l3vpn-ipv6-flowspec");
    speaks.put(IPV4_SR_POLICY, "ipv4-srpolicy");
    speaks.put(IPV6_SR_POLICY, "ipv6-srpolicy");
    speaks.put(BGP_LS, "ls");
    receivesOnly.addAll(
        List.of(IPV4_MULTICAST, IPV6_MULTICAST, IPV4_SR_POLICY, IPV6_SR_POLICY, BGP_LS));
  }

  @Override
  void start(String reflector) {
    Text.write(
        host.file("gobgpd.toml"),
        """
        global.config = { as = %d, router-id = "%s" }
        [[neighbors]]
        config = { neighbor-address = "%s", peer-as = %1$d }
        """
                .formatted(Lab.AS, host.address(), reflector)
            + each(
                speaks.values(),
                "[[neighbors.afi-safis]]\nconfig.afi-safi-name = \"%s\"\n"::formatted));
    String command = "gobgpd -f gobgpd.toml -l debug --api-hosts=127.0.0.1:50051 --pprof-disable";
    daemon = host.start("gobgp", Text.words(command).toArray(String[]::new));
  }

  @Override
  void originate() {
    for (Family family : originates()) {
      String vpn = " rd " + rd() + " rt 65000:1";
      String nextHop = " nexthop " + nextHop(family);
      String rule = "match destination " + prefix(family) + " protocol tcp then discard";
      String route =
          switch (family.safi()) {
            case 4 -> prefix(family) + " 100" + nextHop;
            case 70 -> "prefix " + prefix(family) + " gw 0.0.0.0 etag 0 label 100" + vpn + nextHop;
            case 128 -> prefix(family) + " label 100" + vpn + nextHop;
            case 133 -> rule;
            case 134 -> "rd " + rd() + " " + rule + " rt 65000:1";
            default -> prefix(family) + nextHop;
          };
      gobgp("global rib add -a " + commandName(family) + " " + route);
    }
  }

  private static String commandName(Family family) {
    return family == BGP_LS ? "ls" : COMMAND_NAMES.getOrDefault(family, family.toString());
  }

  private String gobgp(String words) {
    return host.run(Text.words("gobgp " + words).toArray(String[]::new));
  }

  /** It logs the endpoint of an SR policy as raw bytes. */
  @Override
  String printed(Host source, Family family) {
    return family.safi() == 73
        ? "\"length\":%d,\"distinguisher\":1,\"color\":100".formatted(family.afi() == 2 ? 24 : 12)
        : mark(source, family);
  }

  @Override
  String table(Family family) {
    // Its command line cannot show these tables, but its log has what it puts in them.
    return receivesOnly.contains(family)
        ? each(daemon.lines(), line -> Text.when(line.contains("create Destination"), line))
        : gobgp("global rib -a " + commandName(family));
  }
}
