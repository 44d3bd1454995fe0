package io.heliostat.cli;

import static io.heliostat.testing.Waiting.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.heliostat.api.OpenApiDocument;
import io.heliostat.net.Addresses;
import io.heliostat.transport.Ports;
import io.heliostat.wire.ErrorCode;
import io.heliostat.wire.Notification;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.io.StringWriter;
import java.net.HttpURLConnection;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The commands against one real node. A test that changes anything has a peer of its own. */
class OperatingANodeTest {
  private static final String FILE =
      """
      heliostat {
        as = 65000
        api.listen = "127.0.0.1:%d"
        end-of-rib-deferral = 0
        reflectors.rr1 { router-id = 10.0.0.1, listen = "127.0.0.1:%d" }
        peer-groups.clients { ranges = [127.0.1.0/24], families = [ipv4-unicast, vpnv4] }
        peers = [
          { address = 127.0.2.1, passive = true, description = old }
          { address = 127.0.2.2, passive = true, hold-time = 90s }
          { address = 127.0.2.3, port = %d }
          { address = 127.0.2.4, port = %d, retry-limit = 0, connect-retry = 1s }
        ]
      }
      """;
  private static final int PORT = Ports.free();
  private static final int REFUSING_PORT = Ports.free();
  private static final List<ManualPeer> manualPeers = new ArrayList<>();

  private static OperatedNode node;
  private static Path file;

  @BeforeAll
  static void start(@TempDir Path folder) throws IOException {
    file = folder.resolve("rr.conf");
    Files.writeString(file, FILE.formatted(Ports.free(), PORT, Ports.free(), REFUSING_PORT));
    node = new OperatedNode(file, null);
    ManualPeer first = established("127.0.1.1");
    first.announce("10.0.0.0/8", 1, 64500, 64501);
    first.announce("10.1.0.0/16", 2, 64500, 64502);
    first.announce("172.16.0.0/12", 2, 64510);
    first.announceVpn("65000:1", "10.1.0.0/16", 100);
    first.announceVpn("65000:2", "10.2.0.0/16", 200);
    established("127.0.1.2").announce("10.1.0.0/16", 3, 64520, 64521, 64502);
    eventually(() -> assertThat(node.list("routes", "prefix")).hasSize(6));
  }

  @AfterAll
  static void stop() throws IOException {
    for (ManualPeer manualPeer : manualPeers) {
      manualPeer.close();
    }
    node.close();
  }

  private static ManualPeer connect(String address, int as) throws IOException {
    manualPeers.add(new ManualPeer(address, PORT, as));
    return manualPeers.get(manualPeers.size() - 1);
  }

  private static ManualPeer established(String address) throws IOException {
    ManualPeer manualPeer = connect(address, 65000);
    eventually(() -> assertThat(state(address)).containsExactly("Established"));
    return manualPeer;
  }

  private static List<String> state(String address) throws IOException {
    return node.list("peers/detail?address=" + address, "state");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          10.1.0.0/16,--longer                  | 10.1.0.0/16 10.1.0.0/16 65000:1:10.1.0.0/16
          10.0.0.0/8,--longer,--family=vpnv4    | 65000:1:10.1.0.0/16 65000:2:10.2.0.0/16
          --rd=65000:2                          | 65000:2:10.2.0.0/16
          --rt=65000:100                        | 65000:1:10.1.0.0/16
          --community=target:65000:200          | 65000:2:10.2.0.0/16
          --community=65000:2                   | 10.1.0.0/16 172.16.0.0/12
          --community=65000:2,--community=65000:1 | ''
          --as-path=.* 64502                    | 10.1.0.0/16 10.1.0.0/16
          --as-path=.* 64502,--best             | 10.1.0.0/16
          --next-hop=192.0.2.2                  | 10.1.0.0/16
          --advertised=127.0.1.2,--as-path=64510 | 172.16.0.0/12
          """)
  void routesAreFiltered(String options, String prefixes) throws IOException {
    List<String> shown = new ArrayList<>();
    for (String line : node.out("show routes --json", options.split(",")).lines().toList()) {
      shown.add(JsonObject.parse(line).text("prefix"));
    }

    assertThat(String.join(" ", shown)).isEqualTo(prefixes);
    long counted = 0;
    for (String line :
        node.out("show routes --json --count", options.split(",")).lines().toList()) {
      counted += Long.parseLong(JsonObject.parse(line).text("paths"));
    }
    assertThat(counted).isEqualTo(shown.size());
  }

  @Test
  void aPageEndsWithAWholePrefixAndTheNextGoesOnAcrossFamilies() throws IOException {
    assertThat(node.pages("routes?limit=2&next_hop=192.0.2.0/30", "prefix"))
        .containsExactly(
            List.of("10.0.0.0/8", "10.1.0.0/16", "10.1.0.0/16"), List.of("172.16.0.0/12"));
    assertThat(node.pages("routes?limit=2&received_from=127.0.1.1", "prefix"))
        .containsExactly(
            List.of("10.0.0.0/8", "10.1.0.0/16"),
            List.of("172.16.0.0/12", "65000:1:10.1.0.0/16"),
            List.of("65000:2:10.2.0.0/16"));
    assertThat(node.pages("peers?limit=2", "address").stream().flatMap(List::stream))
        .containsExactlyElementsOf(node.list("peers", "address"));
  }

  @Test
  void aPeerIsShownWithCapabilitiesTimersAndCounters() {
    assertThat(node.out("show peer 127.0.1.1"))
        .startsWith("Neighbor 127.0.1.1, AS 65000, on reflector rr1 (node local)")
        .contains("0 s (ours 90 s, theirs 0 s)")
        .containsPattern("enhanced-route-refresh +yes +-")
        .containsPattern("vpnv4 +2 +0")
        .containsPattern("Local AS:? +65000")
        .containsPattern("updates +5 ")
        .doesNotContain("Likely cause");
  }

  @Test
  void aSessionThatWillNotComeUpHasALikelyCause() throws IOException {
    connect("127.0.1.3", 64999);

    eventually(
        () ->
            assertThat(node.run("show peer 127.0.1.3").out())
                .contains("the peer is AS 64999", "in another AS than remote-as"));
    eventually(() -> assertThat(node.out("show peer 127.0.2.3")).contains("Nothing listens"));
    assertThat(node.run("show peer 127.0.1.200").err()).contains("in a range of group clients");
    assertThat(node.run("show peer 192.0.2.200").err()).contains("its connections are refused");
  }

  @Test
  void aPeerThatHasRefusedUsTooOftenIsDialledOnlyAfterAClear() throws IOException {
    try (ServerSocket router = new ServerSocket(REFUSING_PORT, 1, Addresses.parse("127.0.2.4"))) {
      router.setSoTimeout(120_000);
      for (int round = 0; round < 2; round++) {
        try (Socket dialled = router.accept()) {
          dialled
              .getOutputStream()
              .write(Notification.of(ErrorCode.CONNECTION_REJECTED).toMessage());
          dialled.getInputStream().transferTo(OutputStream.nullOutputStream());
        }
        eventually(
            () ->
                assertThat(node.out("show peer 127.0.2.4"))
                    .contains(
                        "no longer dialled; received connection rejected",
                        "until 'heliostat clear'"));
        node.out("clear 127.0.2.4");
      }
    }
  }

  @Test
  void aRouteThatIsRefusedShowsAmongThePeersProblems() throws IOException {
    established("127.0.1.30").announce("10.30.0.0/16", 1, 0);
    eventually(
        () -> assertThat(node.out("show peer 127.0.1.30")).contains("10.30.0.0/16 as withdrawn"));
  }

  @Test
  void aSoftClearRefreshesAndAHardOneResets() throws IOException {
    ManualPeer peer = established("127.0.1.4");
    assertThat(node.run("clear 127.0.1.4 graceful").err()).contains("routes would be lost");
    String route = "0cac10"; // 172.16.0.0/12
    eventually(() -> assertThat(peer.heard).anyMatch(message -> message.endsWith(route)));
    peer.heard.clear();

    node.out("clear 127.0.1.4 soft in");
    eventually(() -> assertThat(peer.heard).contains("refresh"));
    node.out("clear 127.0.1.4 soft out");
    eventually(() -> assertThat(peer.heard).anyMatch(message -> message.endsWith(route)));
    assertThat(state("127.0.1.4")).containsExactly("Established");

    assertThat(node.out("clear 127.0.1.4")).isEqualTo("Cleared 127.0.1.4 on rr1 (node local).\n");
    eventually(() -> assertThat(peer.heard).contains("administrative reset (6/4)"));
    assertThat(node.run("clear 127.0.1.4 soft in").err()).contains("it is not established");
    assertThat(node.run("clear 127.0.1.4 gently").status()).isEqualTo(2);
    established("127.0.1.4");
  }

  @Test
  void aDisabledPeerIsToldWhyAndRefusedUntilItIsEnabled() throws IOException {
    ManualPeer peer = established("127.0.1.5");
    assertThat(node.run("disable 127.0.1.5 -m", "x".repeat(256)).err()).contains("at most 255");

    node.out("disable 127.0.1.5 -m", "back by four");
    eventually(
        () -> assertThat(peer.heard).contains("administrative shutdown (6/2): \"back by four\""));
    node.out("reload");
    ManualPeer again = connect("127.0.1.5", 65000);
    eventually(() -> assertThat(again.heard).contains("closed"));
    assertThat(node.out("show peers"))
        .containsPattern("127.0.1.5 .* Idle \\(Admin\\) .* back by four");

    node.out("enable 127.0.1.5");
    established("127.0.1.5");

    assertThat(node.run("disable 127.0.1.5 -m", "é".repeat(64)).err()).isEmpty();
    assertThat(node.run("disable 127.0.1.5 -m", "é".repeat(65)).err()).contains("over 128 bytes");
    node.out("enable 127.0.1.5");
  }

  @Test
  void reloadShowsEachKeyHidesSecretsAndResetsOnlyWhatItMust() throws IOException {
    ManualPeer kept = established("127.0.2.1");
    ManualPeer reset = established("127.0.2.2");
    String before = Files.readString(file);
    Files.writeString(
        file, before.replace("= old", "= new").replace("90s", "30s, password = \"s3cret\""));

    assertThat(node.out("reload --dry-run"))
        .containsPattern("127.0.2.2 .* refused +its password changes")
        .startsWith(
            """
            Checked; a reload would apply this:
              ~ peers[127.0.2.1].description: old -> new
              ~ peers[127.0.2.2].hold-time: 90s -> 30s
              + peers[127.0.2.2].password = (secret)
              rr1: peer 127.0.2.1 changed, without a reset
              rr1: peer 127.0.2.2 changed, with a reset
            """);
    assertThat(node.list("peers/detail?address=127.0.2.1", "description")).containsExactly("old");

    Files.writeString(file, before.replace("= old", "= new").replace("90s", "30s"));
    node.out("reload");
    eventually(() -> assertThat(reset.heard).contains("other configuration change (6/6)"));
    eventually(() -> assertThat(node.out("show peer 127.0.2.1")).contains("new", "Established"));
    assertThat(kept.heard).doesNotContain("closed");
    assertThat(node.out("reload")).isEqualTo("Reloaded; nothing changed.\n");
  }

  @Test
  void watchReportsOnlyChangesOfTheBestPath() throws Exception {
    ManualPeer better = established("127.0.1.6");
    ManualPeer worse = established("127.0.1.7");
    StringWriter err = new StringWriter();
    var watch =
        CompletableFuture.supplyAsync(
            () -> node.run(new StringWriter(), err, "watch 198.51.100.0/24 --count 3"));
    eventually(() -> assertThat(err.toString()).contains("Watching"));

    better.announce("203.0.113.0/24", 9, 64530);
    better.announce("198.51.100.0/24", 9, 64530);
    awaitPaths(1);
    worse.announce("198.51.100.0/24", 9, 64531, 64532);
    awaitPaths(2);
    better.close();
    awaitPaths(1);
    worse.withdraw("198.51.100.0/24");

    assertThat(
            watch
                .get(2, TimeUnit.MINUTES)
                .out()
                .lines()
                .map(line -> line.replaceFirst("^[0-9:.]{12}  ", "")))
        .containsExactly(
            "announce  198.51.100.0/24  ipv4-unicast  via 192.0.2.6  from 127.0.1.6  64530 i",
            "announce  198.51.100.0/24  ipv4-unicast  via 192.0.2.7  from 127.0.1.7  64531 64532 i",
            "withdraw  198.51.100.0/24  ipv4-unicast");
  }

  @Test
  void aWatchOnAPeerSeesItsPathsWinAndLose() throws Exception {
    ManualPeer watched = established("127.0.1.16");
    ManualPeer other = established("127.0.1.17");
    watched.announce("198.51.101.0/24", 9, 64531, 64532);
    eventually(() -> assertThat(node.list("routes?prefix=198.51.101.0/24", "peer")).hasSize(1));
    StringWriter err = new StringWriter();
    var watch =
        CompletableFuture.supplyAsync(
            () -> node.run(new StringWriter(), err, "watch --peer 127.0.1.16 --best --count 2"));
    eventually(() -> assertThat(err.toString()).contains("Watching"));

    other.announce("198.51.102.0/24", 9, 64530);
    other.announce("198.51.101.0/24", 9, 64530);
    eventually(() -> assertThat(node.list("routes?prefix=198.51.101.0/24", "peer")).hasSize(2));
    other.close();

    assertThat(watch.get(2, TimeUnit.MINUTES).out().lines())
        .satisfiesExactly(
            lost -> assertThat(lost).contains("198.51.101.0/24", "from 127.0.1.17"),
            won -> assertThat(won).contains("198.51.101.0/24", "from 127.0.1.16"));
    watched.close();
    StringWriter refusal = new StringWriter();
    node.run(new StringWriter(), refusal, "watch --rejected");
    assertThat(refusal.toString()).contains("trace PEER");
  }

  private static void awaitPaths(int count) {
    eventually(() -> assertThat(node.list("routes?prefix=198.51.100.0/24", "peer")).hasSize(count));
  }

  @Test
  void theEventStreamGoesOnAfterAnIdAndOwnsUpToAGap() throws IOException {
    ManualPeer peer = established("127.0.1.8");
    String id =
        firstLines(node.request("GET", "events"), 1)
            .get(0)
            .replaceFirst(".*\"id\":\"([^\"]*).*", "$1");
    peer.announce("100.64.0.0/10", 9);
    eventually(() -> assertThat(node.list("routes?prefix=100.64.0.0/10", "peer")).hasSize(1));

    HttpURLConnection resumed = node.request("GET", "events?prefix=100.64.0.0/10");
    resumed.setRequestProperty("Accept", "text/event-stream");
    resumed.setRequestProperty("Last-Event-ID", id);
    List<String> lines = firstLines(resumed, 5);
    assertThat(lines.get(0)).isEqualTo("id: " + id);
    JsonNode event = new ObjectMapper().readTree(lines.get(4).substring("data: ".length()));
    assertThat(event.path("prefix").asText()).isEqualTo("100.64.0.0/10");
    new OpenApiDocument().check("GET", "events", 200, event);
    assertThat(firstLines(node.request("GET", "events?after=0123456789abcdef-7"), 1).get(0))
        .contains("\"gap\"");
  }

  private static List<String> firstLines(HttpURLConnection stream, int count) throws IOException {
    try {
      return new BufferedReader(new InputStreamReader(stream.getInputStream(), UTF_8))
          .lines()
          .limit(count)
          .toList();
    } finally {
      stream.disconnect();
    }
  }

  @Test
  void memoryIsShownForTheProcessAndEachTable() {
    assertThat(node.out("show memory"))
        .containsPattern("local +[0-9.]+ MiB")
        .containsPattern("local +vpnv4 +2 +2 +2 +[0-9.]+ MiB");
  }

  @Test
  void theOpenApiDocumentHasExactlyTheRoutesAndParametersThatAreServed() {
    new OpenApiDocument().checkRoutesOf(node.api);
  }

  @ParameterizedTest
  @CsvSource({
    "GET, health", "GET, ready", "GET, peers", "GET, peers/detail?address=127.0.1.1",
    "GET, peers/detail?address=127.0.2.3", "GET, routes", "GET, routes/count", "GET, cluster",
    "GET, memory", "GET, routes?best=maybe", "POST, reload?dry_run",
        "POST, enable?address=127.0.1.1",
    "POST, clear?address=127.0.1.2&mode=soft-in"
  })
  void answersAreAsTheOpenApiDocumentSays(String method, String path) throws IOException {
    HttpURLConnection answer = node.request(method, path);
    List<JsonNode> objects = OperatedNode.objects(answer);

    assertThat(objects).isNotEmpty();
    for (JsonNode object : objects) {
      new OpenApiDocument().check(method, path, answer.getResponseCode(), object);
    }
  }
}
