package io.heliostat.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.family.Family;
import io.heliostat.mrt.MrtReader;
import io.heliostat.mrt.MrtRecord;
import io.heliostat.testing.Attributes;
import io.heliostat.testing.Hex;
import io.heliostat.testing.Waiting;
import io.heliostat.transport.Ports;
import io.heliostat.view.RouteQuery;
import io.heliostat.wire.ErrorCode;
import io.heliostat.wire.Notification;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CancellationException;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/**
 * One incident, and every command on it: a prefix's best path worsens, and then its other sender
 * leaves.
 */
class AuditCommandsTest {
  private static final String PREFIX = "192.0.2.0/24";
  private static final String VPN_HOP = "0000000000000000c0000201";
  private static final String FILE =
      """
      heliostat {
        as = 65000
        data-dir = "%s"
        end-of-rib-deferral = 0
        reflectors.rr1 { router-id = "10.0.0.1", listen = "127.0.0.1:%d" }
        policies.edge { rules = [{ name = no-backups, match.as-path = "%s", action = reject }], default = accept }
        peer-groups.core.implied-membership = true
        peer-groups.core { ranges = ["127.1.0.0/16"], families = [ipv4-unicast, vpnv4, rtc] }
        peer-groups.edge { ranges = ["127.2.0.0/16"], families = [ipv4-unicast], export = edge }
      }
      """;

  @TempDir static Path folder;
  private static final int PORT = Ports.free();
  private static final List<HoldingClient> CLIENTS = new ArrayList<>();
  private static AuditedNode node;
  private static Instant calm;
  private static Instant worse;
  private static Instant after;

  private static String file(String data, int port, String rejected) {
    return FILE.formatted(folder.resolve(data), port, rejected);
  }

  private static HoldingClient connect(String address, Family... families) throws IOException {
    CLIENTS.add(new HoldingClient(address, PORT, false, families));
    return CLIENTS.get(CLIENTS.size() - 1);
  }

  private static void untilRoutes(int count) {
    Waiting.until(() -> node.node.routes(RouteQuery.ALL).count() == count);
  }

  @BeforeAll
  static void incident() throws IOException {
    node = new AuditedNode(file("data", PORT, "2"), null);
    HoldingClient one = connect("127.1.0.1", Family.IPV4_UNICAST, Family.VPNV4);
    HoldingClient two = connect("127.1.0.2", Family.IPV4_UNICAST);
    HoldingClient edge = connect("127.2.0.1", Family.IPV4_UNICAST);
    HoldingClient vpn = connect("127.1.0.3", Family.VPNV4, Family.RTC);
    one.announce(PREFIX, Attributes.PLAIN.path(1).localPref(200));
    two.announce(PREFIX, Attributes.PLAIN.path(2).localPref(100));
    for (int target = 1; target <= 2; target++) {
      one.announce(
          Hex.VPNV4,
          "700000110000fde80000000" + target + "0a0100",
          Attributes.PLAIN.targets(target).with(Attributes.NEXT_HOP, VPN_HOP));
    }
    vpn.announce("000184", "600000fde80002fde800000001", Attributes.PLAIN);
    untilRoutes(6); // With the default membership that stands for the first peer.
    Waiting.until(
        () ->
            edge.holdings.route(PREFIX) != null
                && vpn.holdings.routes().keySet().stream()
                    .anyMatch(key -> key.family().equals(Hex.VPNV4)));
    calm = AuditedNode.instant();
    one.announce(PREFIX, Attributes.PLAIN.path(1).localPref(50));
    Waiting.until(() -> edge.holdings.route(PREFIX) == null);
    worse = AuditedNode.instant();
    node.node.record("alice", "clear 127.1.0.2");
    two.send(Notification.withText(ErrorCode.ADMINISTRATIVE_SHUTDOWN, "maintenance").toMessage());
    untilRoutes(5);
    after = AuditedNode.instant();
  }

  @AfterAll
  static void stop() throws IOException {
    for (HoldingClient client : CLIENTS) {
      client.close();
    }
    node.close();
  }

  private static List<String> column(AuditedNode.Outcome outcome, String... names)
      throws IOException {
    return outcome.objects().stream()
        .map(line -> Stream.of(names).map(line::text).collect(Collectors.joining(" ")).strip())
        .toList();
  }

  @Test
  void aRefusedCommandIsOnRecordAsFailed() {
    assertThat(node.ask("disable 192.0.2.99").status()).isOne();
    assertThat(node.ask("audit events").text())
        .containsPattern("disable address=192.0.2.99.* failed: \\S");
  }

  @Test
  void anExportIsCompressedAsItsNameSaysOrRefused() throws IOException {
    Path file = folder.resolve("table.csv.gz");
    assertThat(node.ask("audit export --at %s -o %s", calm, file).text())
        .contains(", " + Files.size(file) + " bytes.");
    try (InputStream in = new GZIPInputStream(Files.newInputStream(file))) {
      assertThat(in).asString(StandardCharsets.UTF_8).startsWith("family,prefix").contains(PREFIX);
    }
    assertThat(node.ask("audit export -o %s", folder.resolve("table.mrt.xz")).err())
        .contains("gzip");
    assertThat(node.ask("audit export -o %s", folder.resolve("no/table.mrt")).err())
        .contains("is no folder");
    assertThat(node.ask("audit events --zone Oslo").err()).contains("'Oslo' is not a zone like");
  }

  @Test
  void routesAreThoseOfTheInstantWithTheFiltersOfShowRoutes() throws IOException {
    assertThat(column(node.ask("audit routes 192.0.2.9 --json --at %s", calm), "peer", "best"))
        .containsExactly("127.1.0.1 true", "127.1.0.2 false");
    assertThat(column(node.ask("audit routes --json --as-path 2 --at %s", worse), "peer", "best"))
        .containsExactly("127.1.0.2 true");
    assertThat(
            column(
                node.ask("audit routes --count --json --at %s", calm),
                "family",
                "prefixes",
                "paths"))
        .containsExactly("ipv4-unicast 1 2", "vpnv4 2 2", "rtc 2 2");
    assertThat(node.ask("audit routes --zone Asia/Tokyo --at %s", calm).text())
        .contains(PREFIX, "JST");
  }

  @Test
  void aConstrainedPeerWasDueOnlyItsRouteTargets() throws IOException {
    assertThat(
            column(
                node.ask(
                    "audit routes --json --family vpnv4 --advertised-to 127.1.0.3 --at %s", calm),
                "prefix"))
        .containsExactly("65000:1:10.1.0.0/24");
    assertThat(node.ask("show explain 65000:2:10.1.0.0/24 --to 127.1.0.3").text())
        .contains("none of its route targets");
  }

  @Test
  void historyGivesEachChangeWithItsWinners() throws IOException {
    AuditedNode.Outcome history = node.ask("audit history %s --json --from %s", PREFIX, calm);
    assertThat(column(history, "peer", "change", "differences"))
        .containsExactly(
            "127.1.0.1 changed local_pref 200 -> 50 best true -> false", "127.1.0.2 removed");
    assertThat(history.objects())
        .extracting(
            line ->
                line.object("best_before").text("peer")
                    + ">"
                    + line.object("best_after").text("peer"))
        .containsExactly("127.1.0.1>127.1.0.2", "127.1.0.2>127.1.0.1");
    assertThat(column(node.ask("audit history --peer 127.1.0.2 --json"), "change"))
        .containsExactly("added", "removed");
    assertThat(column(node.ask("audit history 10.1.0.0/24 --json"), "prefix"))
        .containsExactly("65000:1:10.1.0.0/24", "65000:2:10.1.0.0/24");
    assertThat(node.ask("audit history %s", PREFIX).text())
        .contains("127.1.0.1 -> 127.1.0.2", "maintenance");
  }

  @Test
  void explainNamesTheStepAndTheRule() {
    assertThat(node.ask("audit explain %s --to 127.2.0.1 --at %s", PREFIX, worse).text())
        .contains(
            "lost at local preference: 50 against 100",
            "rejected on export: rule no-backups of policy edge");
    assertThat(node.ask("show explain 192.0.2.9 --to 127.1.0.1").text())
        .contains("the only eligible path", "it came from that router");
  }

  @Test
  void diffListsAndTotals() {
    assertThat(node.ask("audit diff %s %s 10.9.0.0/16", calm, after).text())
        .contains("No differences.");
    assertThat(node.ask("audit diff %s %s", calm, after).text())
        .contains("local_pref 200 -> 50", "0 added, 1 removed, 1 changed");
    assertThat(node.ask("audit diff %s %s --advertised-to 127.2.0.1", worse, after).text())
        .contains("1 added, 0 removed, 0 changed");
  }

  @Test
  void eventsTellOnceWhatEachFamilyLogged() throws IOException {
    assertThat(column(node.ask("audit events --json"), "subject", "who", "text"))
        .containsOnlyOnce(
            "127.1.0.1  established with rr1", "rr1  started on local", "alice clear 127.1.0.2")
        .anyMatch(
            line -> line.startsWith("127.1.0.2  closed on rr1") && line.contains("maintenance"));
  }

  @Test
  void followingGivesLaterEvents() throws IOException {
    try (var lines =
        new BufferedReader(
            new InputStreamReader(
                URI.create(node.url() + "/api/v1/audit/events?follow=true&from=now")
                    .toURL()
                    .openStream(),
                UTF_8))) {
      node.node.record("bob", "drain a");
      assertThat(lines.lines().limit(400).anyMatch(line -> line.contains("drain a"))).isTrue();
    }
  }

  @Test
  @Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  void theFollowFlagPrintsAnEventThatComesAfterTheFirstLine() {
    StringWriter out =
        new StringWriter() {
          private boolean recorded;

          @Override
          public void write(String text, int offset, int length) {
            super.write(text, offset, length);
            if (!recorded) {
              recorded = true;
              node.node.record("carol", "drain later");
            }
            if (text.contains("drain later")) {
              throw new CancellationException("the command has no end of its own");
            }
          }
        };
    Heliostat.execute(
        new PrintWriter(out),
        new PrintWriter(new StringWriter()),
        "audit",
        "events",
        "--follow",
        "--api",
        node.url());
    assertThat(out.toString()).contains("drain later, by carol");
  }

  @Test
  void churnRanksPeersAndPrefixes() throws IOException {
    assertThat(column(node.ask("audit churn --top 1 --json"), "peer", "prefix", "announcements"))
        .containsExactly("127.1.0.1  5", PREFIX + " 3");
  }

  @Test
  void churnCountsTheChangesOfTheBestPathOrOfWhatAPeerWasSent() throws IOException {
    String churn = "audit churn %s --json --from %s --to %s %s";
    String[] columns = {"peer", "prefix", "announcements", "withdrawals"};

    assertThat(column(node.ask(churn, PREFIX, worse, after, "--best"), columns))
        .containsExactly("127.1.0.1  1 0", "127.1.0.2  0 1", PREFIX + " 1 1");
    assertThat(column(node.ask(churn, PREFIX, calm, worse, "--best --peer 127.1.0.2"), columns))
        .containsExactly("127.1.0.2  1 0", PREFIX + " 1 0");
    assertThat(node.ask(churn, PREFIX, calm, after, "--advertised 127.2.0.9").err())
        .contains("127.2.0.9 had no session");
    assertThat(node.ask(churn, "203.0.113.0/24", calm, after, "--advertised 127.2.0.1").err())
        .doesNotContain("had no session");
    assertThat(column(node.ask(churn, PREFIX, calm, after, "--advertised 127.2.0.1"), columns))
        .containsExactly("127.1.0.1  1 1", PREFIX + " 1 1");
  }

  @Test
  void explainTakesOnlyPrefixesWithAPathThatPassesTheFilters() throws IOException {
    String explain = "audit explain --json --at %s %s";

    assertThat(column(node.ask(explain, calm, "--peer 127.1.0.2"), "prefix"))
        .containsExactly(PREFIX, PREFIX);
    assertThat(column(node.ask(explain, calm, PREFIX + " --peer 127.1.0.3"), "prefix")).isEmpty();
    assertThat(column(node.ask(explain, calm, PREFIX + " --peer 127.1.0.2 --best"), "prefix"))
        .isEmpty();
    assertThat(column(node.ask(explain, calm, "--as-path 7 --to 127.2.0.1"), "prefix")).isEmpty();
  }

  @Test
  void filtersThatCanSelectNothingAreRefused() throws IOException {
    assertThat(node.ask("audit recipients %s --rejected", PREFIX).err()).contains("sent to nobody");
    assertThat(node.ask("show routes --best --rejected").err()).contains("never the best");
    assertThat(
            node.ask("audit replay --to 127.0.0.1:%d --advertised 127.2.0.1", Ports.free()).err())
        .contains("audit export");
  }

  @Test
  void whatIfJudgesARouteAsEachPeerSeesIt() throws IOException {
    // The path of the second peer would take the place of the first one's.
    String swapped =
        file("data", PORT, "2")
            .replace(
                "policies.edge",
                "policies.in { rules = [{ match.as-path = \"1\", action = reject }], default = accept }\npeer-groups.core.import = in\npolicies.edge");
    Path other = Files.writeString(folder.resolve("swapped.conf"), swapped);
    String whatIf = "audit what-if %s --config %s --at %s --peer 127.1.0.2 --received %s";

    assertThat(node.ask(whatIf, PREFIX, other, calm, "127.1.0.1").text())
        .containsPattern("core +lost +" + PREFIX);
    assertThat(node.ask(whatIf, PREFIX, other, calm, "127.1.0.2").text()).doesNotContain(PREFIX);
  }

  @Test
  void whatIfListsAndCountsOnlyTheRoutesThatPassTheFilters() throws IOException {
    Path other = Files.writeString(folder.resolve("filtered.conf"), file("data", PORT, "1"));
    String whatIf = "audit what-if --config %s %s";

    for (String filter :
        List.of("192.0.2.9", "--received 127.1.0.1 --best", "--as-path 1 --peer 127.2.0.1")) {
      assertThat(node.ask(whatIf, other, filter).text())
          .as(filter)
          .containsPattern("edge +lost +" + PREFIX);
    }
    for (String filter :
        List.of(
            "10.0.0.0/8",
            "--received 127.1.0.2",
            "--as-path 2",
            "--family vpnv4",
            "--peer 127.1.0.1")) {
      assertThat(node.ask(whatIf, other, filter + " --json").text())
          .as(filter)
          .doesNotContain(PREFIX);
    }
    assertThat(node.ask(whatIf, other, "--rejected").err()).contains("sent to nobody");
  }

  @Test
  void exportsTablesAndPeriodsAsText() throws IOException {
    assertThat(node.ask("audit export %s --format csv --at %s", PREFIX, calm).text().lines())
        .hasSize(3)
        .element(1)
        .asString()
        .startsWith("ipv4-unicast,192.0.2.0/24,127.1.0.1,rr1,0,true,");
    assertThat(column(node.ask("audit export --from %s --to %s", calm, worse), "change"))
        .containsExactly("changed");
  }

  @Test
  void aDumpOfEveryFamilyReadsBack() throws IOException {
    Path dump = folder.resolve("table.mrt");
    node.ask("audit export --at %s -o %s", calm, dump).text();
    List<Integer> families = new ArrayList<>();
    try (MrtReader reader = MrtReader.open(dump)) {
      for (MrtRecord record = reader.next(); record != null; record = reader.next()) {
        families.add(((MrtRecord.RibEntry) record).safi());
      }
    }
    assertThat(families).containsExactly(1, 1, 128, 128, 132, 132);
  }

  @Test
  void whatIfShowsEachGroupsGainsAndLosses() throws IOException {
    Path other = Files.writeString(folder.resolve("other.conf"), file("data", PORT, "1"));
    assertThat(
            column(
                node.ask("audit what-if --json --config %s --at %s", other, worse),
                "group",
                "change",
                "prefix"))
        .containsOnlyOnce("edge added " + PREFIX)
        .noneMatch(line -> line.startsWith("core "));
    assertThat(node.ask("audit what-if --config %s", other).text())
        .containsPattern("edge +lost +" + PREFIX);
    Files.writeString(other, Files.readString(other).replace("as = 65000", "as = 65001"));
    assertThat(node.ask("audit what-if --config %s", other).err())
        .contains("an AS number of the session with");
  }

  @Test
  void aBackupAnswersUnchangedAndStartsANode() throws IOException {
    Path backup = folder.resolve("backup");
    String head = node.ask("audit verify --json").objects().get(0).text("head");
    node.ask("backup %s", backup).text();
    Map<Path, String> before = contents(backup);
    assertThat(
            AuditedNode.run(
                    "audit",
                    "routes",
                    "--json",
                    "--at",
                    worse.toString(),
                    "--data-dir",
                    backup.toString())
                .text())
        .isEqualTo(node.ask("audit routes --json --at %s", worse).text());
    AuditedNode.run("restore", backup.toString(), "--data-dir", folder.resolve("again").toString())
        .text();
    assertThat(contents(backup)).isEqualTo(before);
    assertThat(node.ask("backup %s", backup).err()).contains("nothing is overwritten");
    try (AuditedNode again = new AuditedNode(file("again", Ports.free(), "2"), null)) {
      assertThat(again.node.routes(RouteQuery.ALL)).hasSize(5);
      assertThat(again.ask("audit verify --head %s", head).text())
          .contains("leads through the given head");
    }
  }

  private static Map<Path, String> contents(Path dir) throws IOException {
    Map<Path, String> contents = new TreeMap<>();
    try (Stream<Path> files = Files.walk(dir)) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        contents.put(file, HexFormat.of().formatHex(Files.readAllBytes(file)));
      }
    }
    return contents;
  }

  @Test
  void whatCannotBeAnsweredIsRefusedWithItsCause() {
    assertThat(node.ask("audit routes --at 2001-01-01").err())
        .contains("before this node's log begins");
    assertThat(node.ask("audit routes --at 2201-01-01").err()).contains("in the future");
    assertThat(node.ask("audit routes --at teatime").err()).contains("is not a time");
    assertThat(node.ask("audit routes --advertised-to 127.1.0.2").err())
        .contains("had no established session");
    assertThat(node.ask("audit diff %s %s", after, calm).err()).contains("before it begins");
    assertThat(
            AuditedNode.run("audit", "verify", "--data-dir", folder.resolve("data").toString())
                .err())
        .contains("a node is running on it");
    assertThat(AuditedNode.run("audit", "verify", "--data-dir", folder.toString()).err())
        .contains("name one node's folder");
  }
}
