package io.heliostat.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.heliostat.api.OpenApiDocument;
import io.heliostat.config.ConfigurationFile;
import io.heliostat.family.Family;
import io.heliostat.testing.Attributes;
import io.heliostat.testing.Hex;
import io.heliostat.testing.Waiting;
import io.heliostat.transport.Ports;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The questions of an incident, each as one command, about a VPN and an EVPN fabric. */
class RouteQuestionsTest {
  private static final String FILE =
      """
      heliostat {
        as = 65000
        cluster-id = "10.0.0.1"
        data-dir = "%s"
        end-of-rib-deferral = 0
        reflectors.rr1 { router-id = "10.0.0.1", listen = "127.0.0.1:%d" }
        policies.edge { rules = [{ name = no-backups, match.as-path = "%s", action = reject }], default = accept }
        policies.in { rules = [{ name = no-transit, match.as-path = "666", action = reject }], default = accept }
        peer-groups.core { ranges = ["127.1.0.0/16"], families = [ipv4-unicast, vpnv4, evpn, rtc], import = in }
        peer-groups.core.implied-membership = false
        peer-groups.edge { ranges = ["127.2.0.0/16"], families = [ipv4-unicast], export = edge }
        peer-groups.edge.default-route.ipv4-unicast.next-hop = "10.0.0.9"
      }
      """;
  private static final String EVPN = "001946";
  private static final String RD = "0000fde800000007";
  private static final String ESI = "00112233445566778899";
  private static final String HOST =
      "[2] mac-ip rd 65000:7 tag 0 mac 00:00:5e:00:53:0a ip 10.7.0.10";
  private static final String SUBNET = "[5] prefix rd 65000:7 tag 0 10.7.0.0/24";
  private static final String FLOOD = "[3] multicast rd 65000:7 tag 0 router 192.0.2.1";
  private static final String PREFIX = "198.51.100.0/24";
  private static final int PORT = Ports.free();
  private static final List<HoldingClient> CLIENTS = new ArrayList<>();

  @TempDir static Path folder;
  private static AuditedNode node;
  private static HoldingClient pe;

  private static String file(String rejected) {
    return FILE.formatted(folder.resolve("data"), PORT, rejected);
  }

  private static HoldingClient connect(String address, Family... families) throws IOException {
    CLIENTS.add(new HoldingClient(address, PORT, false, families));
    return CLIENTS.get(CLIENTS.size() - 1);
  }

  private static void evpn(int type, String body, Attributes attributes) throws IOException {
    pe.announce(
        EVPN,
        Hex.u8(type) + Hex.u8(Hex.size(RD + body)) + RD + body,
        attributes.nextHop("192.0.2.1").with(16, Hex.target(7) + "030c000000000008"));
  }

  private static void vpn(int rd, String prefix) throws IOException {
    pe.announce(
        Hex.VPNV4,
        Hex.vpn(16, rd, prefix).replaceFirst("^(.{8})0{8}", "$10000fde8"),
        Attributes.PLAIN.targets(rd).with(Attributes.NEXT_HOP, "0000000000000000c0000201"));
  }

  @BeforeAll
  static void start() throws IOException {
    node = new AuditedNode(file("2"), null);
    pe = connect("127.1.0.1", Family.IPV4_UNICAST, Family.VPNV4, Family.EVPN);
    vpn(12, "172.16.0.0/16");
    vpn(12, "172.16.2.0/24");
    vpn(13, "172.16.0.0/20");
    vpn(14, "172.17.0.0/16");
    evpn(2, ESI + "00000000" + "3000005e00530a" + "200a07000a" + "002774", Attributes.PLAIN);
    evpn(2, "00".repeat(10) + "00000000" + "3000005e00530b" + "00" + "002775", Attributes.PLAIN);
    evpn(3, "00000000" + "20c0000201", Attributes.PLAIN.with(22, "0006002774c0000201"));
    evpn(4, ESI + "20c0000201", Attributes.PLAIN);
    evpn(5, "00".repeat(10) + "00000000" + "180a070000" + "00000000" + "00c350", Attributes.PLAIN);
    Waiting.eventually(() -> assertThat(prefixes("show routes")).hasSize(9));
  }

  @AfterAll
  static void stop() throws IOException {
    for (HoldingClient client : CLIENTS) {
      client.close();
    }
    node.close();
  }

  private static List<String> column(String command, String... names) throws IOException {
    return node.ask("%s --json", command).objects().stream()
        .map(line -> Stream.of(names).map(line::text).collect(Collectors.joining(" ")).strip())
        .toList();
  }

  private static List<String> prefixes(String command) throws IOException {
    return column(command, "prefix");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "show routes",
        "audit routes",
        "show explain",
        "audit explain --at now",
        "audit export"
      })
  void anAddressFindsTheRouteThatCoversItInOneVpnOrInEach(String command) throws IOException {
    assertThat(prefixes(command + " 172.16.2.5 --rd 65000:12"))
        .containsExactly("65000:12:172.16.2.0/24");
    assertThat(prefixes(command + " 65000:12:172.16.9.9"))
        .containsExactly("65000:12:172.16.0.0/16");
    assertThat(prefixes(command + " 172.16.2.5"))
        .containsExactly("65000:12:172.16.2.0/24", "65000:13:172.16.0.0/20");
    assertThat(prefixes(command + " 172.16.2.5 --rt 65000:13"))
        .containsExactly("65000:13:172.16.0.0/20");
    assertThat(prefixes(command + " 172.16.0.0/16")).containsExactly("65000:12:172.16.0.0/16");
    assertThat(prefixes(command + " 65000:13:172.16.0.0/12 --longer"))
        .containsExactly("65000:13:172.16.0.0/20");
    assertThat(prefixes(command + " 10.7.0.10")).containsExactly(HOST);
    assertThat(prefixes(command + " 10.7.0.11")).containsExactly(SUBNET);
  }

  @ParameterizedTest
  @ValueSource(strings = {"audit history", "audit churn"})
  void overAPeriodAnAddressMeansEveryRouteThatCoversIt(String command) throws IOException {
    assertThat(prefixes(command + " 172.16.2.5 --rd 65000:12"))
        .filteredOn(prefix -> !prefix.isEmpty())
        .containsExactly("65000:12:172.16.0.0/16", "65000:12:172.16.2.0/24");
    assertThat(prefixes(command + " 172.16.2.5 --rt 65000:13"))
        .filteredOn(prefix -> !prefix.isEmpty())
        .containsExactly("65000:13:172.16.0.0/20");
  }

  @ParameterizedTest
  @ValueSource(strings = {"show routes", "audit routes", "show explain", "audit history"})
  void evpnRoutesAreFoundByMacVniEsiAndAsTheyArePrinted(String command) throws IOException {
    assertThat(prefixes(command + " --mac 0000.5E00.530A")).containsExactly(HOST);
    assertThat(prefixes(command + " 00:00:5e:00:53:0a")).containsExactly(HOST);
    assertThat(prefixes(command + " --vni 10100")).containsExactlyInAnyOrder(HOST, FLOOD);
    assertThat(prefixes(command + " --vni 50000")).containsExactly(SUBNET);
    assertThat(prefixes(command + " --esi 0011:2233:4455:6677:8899")).hasSize(2).contains(HOST);
    for (String printed : prefixes("show routes --family evpn")) {
      assertThat(prefixes(command + " " + printed)).containsExactly(printed);
    }
    assertThat(node.ask("%s hello", command).err()).contains("'hello' is not a prefix");
  }

  @Test
  void recipientsAndHistoryShowWhatAChangeOfPolicyDid() throws IOException {
    HoldingClient edge = connect("127.2.0.1", Family.IPV4_UNICAST);
    HoldingClient core = connect("127.1.0.2", Family.IPV4_UNICAST);
    pe.announce(PREFIX, Attributes.PLAIN.path(1));
    Waiting.until(() -> edge.holdings.route(PREFIX) != null && core.holdings.route(PREFIX) != null);
    Instant sent = AuditedNode.instant();
    node.node.reload(ConfigurationFile.parse(file("1")));
    Waiting.until(() -> edge.holdings.route(PREFIX) == null);

    assertThat(column("audit recipients " + PREFIX, "peer", "earlier", "ended"))
        .containsExactly("127.1.0.2 false", "127.2.0.1 false policy edge changed");
    assertThat(
            column(
                "audit recipients " + PREFIX + " --from " + sent + " --to " + sent,
                "peer",
                "earlier",
                "until"))
        .containsExactly("127.1.0.2 true", "127.2.0.1 true");
    assertThat(column("audit recipients 0.0.0.0/0", "peer")).containsExactly("127.2.0.1");
    assertThat(column("audit history " + PREFIX, "change", "differences", "cause"))
        .containsExactly(
            "added  update from 127.1.0.1",
            "changed no longer sent to 127.2.0.1 policy edge changed");
    assertThat(column("audit history " + PREFIX + " --advertised-to 127.2.0.1", "change"))
        .containsExactly("added", "removed");
    for (String path :
        List.of("audit/recipients", "audit/history", "audit/verify", "audit/events")) {
      String filter = path.matches(".*(verify|events)") ? "" : " " + PREFIX;
      for (String line :
          node.ask("%s%s --json", path.replace('/', ' '), filter).text().lines().toList()) {
        new OpenApiDocument().check("GET", path, 200, new ObjectMapper().readTree(line));
      }
    }
  }

  @Test
  void rejectedRoutesAreListedWithTheirRuleOrLoopAndCounted() throws IOException {
    HoldingClient peer = connect("127.1.0.9", Family.IPV4_UNICAST);
    peer.announce("100.64.1.0/24", Attributes.PLAIN.clusters("10.0.0.1"));
    peer.announce("100.64.2.0/24", Attributes.PLAIN.path(666));
    peer.announce("100.64.3.0/24", Attributes.PLAIN.path(7, 65000));
    peer.announce("100.64.4.0/24", Attributes.PLAIN.originator("10.0.0.1"));
    Waiting.eventually(
        () -> assertThat(column("show peers", "address", "rejected")).contains("127.1.0.9 4"));
    Instant looping = AuditedNode.instant();
    peer.announce("100.64.1.0/24", Attributes.PLAIN);
    peer.withdraw("100.64.4.0/24");
    Waiting.eventually(
        () -> assertThat(column("show peers", "address", "rejected")).contains("127.1.0.9 2"));

    assertThat(
            column("show routes --rejected --peer 127.1.0.9", "prefix", "as_path", "rejected_by"))
        .containsExactly(
            "100.64.2.0/24 666 rule no-transit of policy in",
            "100.64.3.0/24 7 65000 an AS loop: its AS path has our own AS");
    assertThat(column("audit routes --rejected --count --at " + looping, "paths"))
        .containsExactly("4");
    assertThat(node.ask("audit routes 100.64.1.0/24 --rejected --at %s", looping).text())
        .contains("a cluster loop");
    assertThat(column("show explain 100.64.3.1", "lost_at")).containsExactly("loop");
    assertThat(column("show explain 100.64.2.1", "lost_at")).containsExactly("import-policy");
    assertThat(column("audit diff " + looping + " now --rejected", "prefix", "change"))
        .startsWith("100.64.1.0/24 removed", "100.64.4.0/24 removed");
    assertThat(prefixes("show routes 100.64.0.0/16 --longer")).containsExactly("100.64.1.0/24");
    assertThat(node.ask("audit history 100.64.2.0/24").text())
        .contains("rejected by rule no-transit of policy in");
    assertThat(prefixes("show explain --rejected --peer 127.1.0.9"))
        .containsExactly("100.64.2.0/24", "100.64.3.0/24");
    assertThat(
            column(
                "audit churn 100.64.2.0/23 --longer --rejected", "peer", "prefix", "announcements"))
        .containsExactly("127.1.0.9  2", "100.64.2.0/24 1", "100.64.3.0/24 1");
    peer.close();
    Waiting.eventually(
        () ->
            assertThat(column("audit history 100.64.3.0/24 --rejected", "change"))
                .containsExactly("added", "removed"));
  }

  @Test
  void aWatchOnAVniSeesItsRoutesGo() throws IOException {
    String route = ESI.replace('1', 'f') + "00000000" + "3000005e00530c" + "00" + "002776";
    try (BufferedReader events =
        new BufferedReader(
            new InputStreamReader(
                URI.create(node.url() + "/api/v1/events?vni=10102").toURL().openStream(),
                StandardCharsets.UTF_8))) {
      assertThat(events.readLine()).contains("ready");
      evpn(2, route, Attributes.PLAIN);
      assertThat(events.lines().limit(5).anyMatch(line -> line.contains("announce"))).isTrue();
      pe.send(Hex.bytes(Hex.withdrawal(EVPN, "02" + Hex.u8(Hex.size(RD + route)) + RD + route)));
      assertThat(events.lines().limit(5).anyMatch(line -> line.contains("withdraw"))).isTrue();
    }
  }

  @Test
  void aPeerIsARecipientWhileItAsksForTheRouteTarget() throws IOException {
    HoldingClient site = connect("127.1.0.3", Family.VPNV4, Family.RTC);
    site.announce(Hex.RTC, Hex.membership(14), Attributes.PLAIN.nextHop("192.0.2.3"));
    Waiting.eventually(
        () ->
            assertThat(column("audit recipients --family vpnv4", "prefix", "peer", "ended"))
                .containsExactly("65000:14:172.17.0.0/16 127.1.0.3"));
    var unused = AuditedNode.instant();
    site.send(Hex.bytes(Hex.withdrawal(Hex.RTC, Hex.membership(14))));

    Waiting.eventually(
        () ->
            assertThat(column("audit recipients --rt 65000:14", "peer", "ended"))
                .containsExactly("127.1.0.3 its route targets changed"));
  }
}
