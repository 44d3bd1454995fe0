package io.heliostat.lab;

import static io.heliostat.family.Family.EVPN;
import static io.heliostat.family.Family.RTC;
import static io.heliostat.family.Family.VPNV4;
import static io.heliostat.lab.Eventually.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class VpnFailoverTest {
  private static final List<String> FAMILIES = List.of("vpnv4", "evpn");

  @RegisterExtension final Lab lab = new Lab();

  @Test
  void constrainedRoutesAndTheirPathIdentifiersOutliveTheOwner() {
    Cluster cluster = new Cluster(lab, "a", "b", "c");
    List<GoBgp> sources = List.of(new GoBgp(lab, "one"), new GoBgp(lab, "other"));
    GoBgp receiver = new GoBgp(lab, "receiver");
    receiver.families(VPNV4, EVPN, RTC).with("add-paths.config.receive = true");
    sources.forEach(source -> source.families(VPNV4, EVPN));
    List<GoBgp> clients = List.of(sources.get(0), sources.get(1), receiver);
    clients.forEach(client -> client.peerWith(Cluster.FLOATING).start());
    receiver.gobgp("vrf add red rd 65000:9 rt import 65000:100 export 65000:9");
    List<Program> monitors = FAMILIES.stream().map(family -> monitor(receiver, family)).toList();
    cluster.start(
        cluster.floatingReflector()
            + "peer-groups.clients {\n"
            + "families = [vpnv4, evpn, rtc], add-path.send = all, connect-retry = 1s }\n"
            + Node.peers("clients", clients));
    sources.forEach(source -> originate(source, 1));
    eventually(() -> assertThat(paths(receiver)).hasSize(4));
    List<String> before = paths(receiver);
    cluster.awaitAgreement(cluster.nodes);

    Node owner = cluster.owner();
    owner.kill();
    Node heir = cluster.awaitTakeOverFrom(owner);

    clients.forEach(heir::awaitEstablished);
    // A path is stale until it has been sent again under its old identifier.
    eventually(() -> assertThat(paths(receiver)).containsExactlyInAnyOrderElementsOf(before));
    sources.forEach(source -> originate(source, 2));
    eventually(() -> assertThat(paths(receiver)).hasSize(8).containsAll(before));
    for (Program monitor : monitors) {
      eventually(() -> assertThat(monitor.output()).contains("10.2.0.0"));
      assertThat(monitor.output()).contains("10.1.0.0").doesNotContain("DELROUTE");
    }
  }

  private static Program monitor(GoBgp client, String family) {
    return client.host.start(family, "gobgp", "monitor", "global", "rib", "-a", family);
  }

  private static void originate(GoBgp source, int number) {
    String prefix = "10." + number + ".0.0/16";
    String rest = " label 100 rd 65000:1 rt 65000:100 nexthop " + source.host.address();
    source.gobgp("global rib add -a vpnv4 " + prefix + rest);
    source.gobgp("global rib add -a evpn prefix " + prefix + " gw 0.0.0.0 etag 0" + rest);
  }

  /** Its paths that are not stale: identifier, route, next hop and attributes. */
  private static List<String> paths(GoBgp client) {
    List<String> paths = new ArrayList<>();
    for (String family : FAMILIES) {
      String query = "neighbor " + Cluster.FLOATING + " adj-in -a " + family;
      JsonNode table = Text.json(client.gobgp("-j " + query));
      if (!table.findValuesAsText("stale").contains("true")) {
        client
            .gobgp(query)
            .lines()
            .filter(line -> line.matches("\\s*[1-9]\\d* .*"))
            .map(line -> line.replaceFirst(" \\d\\d:\\d\\d:\\d\\d ", " "))
            .forEach(line -> paths.add(String.join(" ", Text.words(line))));
      }
    }
    return paths;
  }
}
