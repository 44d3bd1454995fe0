package io.heliostat.cli;

import static io.heliostat.testing.Waiting.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.heliostat.api.OpenApiDocument;
import io.heliostat.cluster.tls.CertificateAuthority;
import io.heliostat.transport.Ports;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.StringWriter;
import java.net.HttpURLConnection;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;

/**
 * Asks a witness about a cluster in which no node holds every family. The last two tests move a
 * reflector and stop nodes.
 */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class OperatingAClusterTest {
  private static final String FILE =
      """
      heliostat {
        as = 65000
        cluster-id = 10.0.0.1
        end-of-rib-deferral = 0
        cluster { tls-dir = tls, failure-timeout = 5s }
        nodes {
          a { address = "127.0.0.1:%d", api = "127.0.0.1:%d", families = [ipv4-unicast] }
          b { address = "127.0.0.1:%d", api = "127.0.0.1:%d", families = [ipv4-unicast] }
          v { address = "127.0.0.1:%d", api = "127.0.0.1:%d", families = [vpnv4] }
          w { address = "127.0.0.1:%d", api = "127.0.0.1:%d", witness = true }
        }
        reflectors.rr1 { router-id = 10.0.0.1, listen = "127.0.0.1:%d", nodes = [a, b] }
        reflectors.rr2 { router-id = 10.0.0.2, listen = "127.0.0.1:%d", nodes = [v] }
        peer-groups.core { reflectors = [rr1], ranges = [127.0.1.0/24], families = [ipv4-unicast] }
        peer-groups.vpn { reflectors = [rr2], ranges = [127.0.2.0/24], families = [vpnv4] }
      }
      """;

  /** As JSON, several times what one of Artery's frames holds. */
  private static final int ROUTES = 4000;

  private static final List<Integer> PORTS = Stream.generate(Ports::free).limit(10).toList();
  private static final Map<String, OperatedNode> nodes = new TreeMap<>();
  private static final List<ManualPeer> manualPeers = new ArrayList<>();

  private static Path folder;
  private static OperatedNode witness;
  private static ManualPeer core;

  @BeforeAll
  static void start(@TempDir Path temporary) throws IOException {
    folder = temporary;
    List<String> names = List.of("a", "b", "v", "w");
    CertificateAuthority.issue(folder.resolve("tls"), names, Instant.now());
    for (String name : names) {
      Files.writeString(file(name), FILE.formatted(PORTS.toArray()));
      start(name);
    }
    witness = nodes.get("w");
    eventually(
        () ->
            assertThat(witness.out("show cluster")).doesNotContain("NONE", "down", "catching-up"));
    core = established("127.0.1.1", PORTS.get(8));
    for (int i = 0; i < ROUTES; i++) {
      core.announce("10." + i / 256 + "." + i % 256 + ".0/24", 1, 64500);
    }
    established("127.0.1.2", PORTS.get(8));
    established("127.0.2.1", PORTS.get(9)).announceVpn("65000:1", "10.0.0.0/24", 1);
    for (OperatedNode node : nodes.values()) {
      eventually(
          () -> assertThat(node.list("routes/count", "paths")).containsExactly(ROUTES + "", "1"));
    }
  }

  private static Path file(String name) {
    return folder.resolve(name + ".conf");
  }

  private static void start(String name) throws IOException {
    nodes.put(name, new OperatedNode(file(name), name));
  }

  private static ManualPeer established(String address, int port) throws IOException {
    ManualPeer manualPeer = new ManualPeer(address, port, 65000);
    manualPeers.add(manualPeer);
    eventually(
        () ->
            assertThat(witness.list("peers/detail?address=" + address, "state"))
                .contains("Established"));
    return manualPeer;
  }

  @AfterAll
  static void stop() throws IOException {
    for (ManualPeer manualPeer : manualPeers) {
      manualPeer.close();
    }
    nodes.values().parallelStream().forEach(OperatedNode::close);
  }

  @Test
  void everyNodeListsEveryPeer() throws IOException {
    for (OperatedNode node : nodes.values()) {
      assertThat(node.list("peers", "address"))
          .containsExactly("127.0.1.1", "127.0.1.2", "127.0.2.1");
    }
    assertThat(witness.list("peers?node=v", "node")).containsExactly("v");
    assertThat(witness.list("peers?local", "node")).isEmpty();
    assertThat(witness.list("memory", "node")).containsExactly("a", "b", "v", "w");
  }

  @Test
  void routesComeFromWhicheverNodesHoldThem() throws IOException {
    List<String> all = witness.list("routes", "prefix");

    assertThat(all).hasSize(ROUTES + 1).startsWith("10.0.0.0/24").endsWith("65000:1:10.0.0.0/24");
    assertThat(witness.pages("routes?limit=2000", "prefix"))
        .containsExactly(
            all.subList(0, 2000), all.subList(2000, ROUTES), all.subList(ROUTES, ROUTES + 1));
    assertThat(witness.list("routes?prefix=65000:1:10.0.0.0/24", "family"))
        .containsExactly("vpnv4");
    assertThat(witness.out("show routes 2001:db8::/32")).isEqualTo("No routes.\n");
  }

  @Test
  void theAuditAsksTheNodesThatHoldEachFamily() {
    assertThat(witness.out("audit routes --at now --family vpnv4")).contains("65000:1:10.0.0.0/24");
    assertThat(nodes.get("v").out("audit routes --at now --count"))
        .contains("ipv4-unicast", "vpnv4");
    assertThat(witness.out("audit history 10.0.0.0/24"))
        .containsSubsequence(" 10.0.0.0/24", "65000:1:10.0.0.0/24");
    OperatedNode.Result partial = witness.run("audit routes --at now --node v");
    assertThat(partial.status()).isOne();
    assertThat(partial.err()).contains("INCOMPLETE: this node holds no ipv4-unicast table");
  }

  @Test
  void aWitnessFollowsTheEventsOfAllNodes() throws IOException {
    try (BufferedReader events =
        new BufferedReader(
            new InputStreamReader(
                witness.request("GET", "audit/events?follow&from=now").getInputStream(),
                StandardCharsets.UTF_8))) {
      nodes.get("v").out("clear 127.0.2.1 soft out");
      assertThat(
              events
                  .lines()
                  .limit(400)
                  .anyMatch(line -> line.matches(".*\"node\":\"v\".*clear address=127.0.2.1.*")))
          .isTrue();
    }
  }

  @Test
  void advertisedRoutesComeFromTheNodeThatHasTheSession() {
    assertThat(nodes.get("v").out("show routes 10.0.7.0/24 --advertised 127.0.1.2 --detail"))
        .containsPattern("originator id +127.0.1.1");
  }

  @Test
  void aWitnessWatchesAndClears() throws Exception {
    StringWriter err = new StringWriter();
    var watch =
        CompletableFuture.supplyAsync(
            () -> witness.run(new StringWriter(), err, "watch --family ipv4-unicast --count 1"));
    eventually(() -> assertThat(err.toString()).contains("Watching"));
    core.announce("10.0.0.0/24", 2, 64501);
    assertThat(watch.get(2, TimeUnit.MINUTES).out()).contains("announce  10.0.0.0/24", "64501 i");

    witness.out("clear 127.0.1.1 soft in");
    eventually(() -> assertThat(core.heard).contains("refresh"));
  }

  @Test
  void aNodeWithAnotherConfigurationIsFlaggedUntilAllHaveIt() throws IOException {
    String changed = Files.readString(file("a")) + "heliostat.peer-groups.vpn.description = PE\n";
    Files.writeString(file("a"), changed);
    witness.out("reload --node a");
    eventually(
        () ->
            assertThat(witness.run("show cluster"))
                .satisfies(
                    result -> {
                      assertThat(result.out()).containsPattern("\na .* OTHER CONFIGURATION\n");
                      assertThat(result.err())
                          .contains(
                              "w and a run different configurations, in peer-groups.vpn.description");
                    }));
    for (JsonNode alarm : OperatedNode.objects(witness.request("GET", "alarms?all"))) {
      new OpenApiDocument().check("GET", "alarms", 200, alarm);
    }

    Files.writeString(file("b"), changed);
    Files.writeString(file("v"), changed + "heliostat.typo = 1");
    Files.writeString(file("w"), changed);
    assertThat(witness.run("reload --all").err()).contains("stopped at node v", "typo");
    assertThat(witness.out("reload --node b --dry-run"))
        .contains("+ peer-groups.vpn.description = PE");

    Files.writeString(file("v"), changed);
    witness.out("reload --all");
    eventually(() -> assertThat(witness.out("show alarms")).doesNotContain("different"));
  }

  @Test
  @Order(Integer.MAX_VALUE - 1)
  void aTraceAtAWitnessFollowsAPeerToTheNextOwner() throws Exception {
    ManualPeer before = established("127.0.1.30", PORTS.get(8));
    String owner = witness.list("peers/detail?address=127.0.1.30", "node").get(0);
    String heir = owner.equals("a") ? "b" : "a";
    HttpURLConnection trace = witness.request("GET", "trace?address=127.0.1.30&duration=2m");
    try (BufferedReader lines =
        new BufferedReader(new InputStreamReader(trace.getInputStream(), StandardCharsets.UTF_8))) {
      awaitLines(lines, "\"node\":\"a\"", "\"node\":\"b\"");
      before.announce("198.18.0.0/24", 1, 64500);
      awaitLines(lines, "\"node\":\"" + owner + "\".*198.18.0.0/24");

      witness.out("move rr1 " + heir);
      established("127.0.1.30", PORTS.get(8)).announce("198.18.1.0/24", 1, 64500);
      awaitLines(
          lines,
          "\"type\":\"open\".*\"node\":\"" + heir + "\"",
          "\"node\":\"" + heir + "\".*198.18.1.0/24");
    }
    established("127.0.1.2", PORTS.get(8));
  }

  /** Reads until each pattern has been found in some line. */
  private static void awaitLines(BufferedReader lines, String... patterns) throws IOException {
    List<String> missing = new ArrayList<>(List.of(patterns));
    while (!missing.isEmpty()) {
      String line = lines.readLine();
      assertThat(line).as("a line with %s", missing).isNotNull();
      missing.removeIf(pattern -> Pattern.compile(pattern).matcher(line).find());
    }
  }

  @Test
  @Order(Integer.MAX_VALUE)
  void aPeerStaysDisabledThroughFailoverAndRestartAndAnAbsentNodeIsNamed() throws IOException {
    witness.out("disable 127.0.1.2 -m", "window 7");
    witness.out("disable 127.0.2.1");
    String heir = witness.list("peers/detail?address=127.0.1.2", "node").contains("a") ? "b" : "a";
    witness.out("move rr1 " + heir);
    eventually(
        () ->
            assertThat(witness.out("show peers"))
                .containsPattern("127.0.1.2 .* rr1 +" + heir + " .* Idle \\(Admin\\) .* window 7"));

    nodes.remove("v").close();
    eventually(
        () ->
            assertThat(witness.run("show routes --count"))
                .satisfies(
                    result -> {
                      assertThat(result.out()).contains("ipv4-unicast").doesNotContain("vpnv4");
                      assertThat(result.err()).contains("INCOMPLETE: no answer from node v");
                    }));
    assertThat(witness.run("show peers").err()).contains("INCOMPLETE: no answer from node v");
    assertThat(witness.run("show routes --family vpnv4").err()).contains("on node v, out of reach");
    assertThat(witness.run("audit explain 65000:1:10.0.0.0/24").err())
        .contains("on node v, out of reach");
    assertThat(witness.run("disable 127.0.2.9").err()).contains("node v did not answer");

    start("v");
    eventually(
        () ->
            assertThat(nodes.get("v").run("show peers").out())
                .containsPattern("127.0.2.1 .* Idle \\(Admin\\).*\n127.0.2.9 .* Idle \\(Admin\\)"));
  }
}
