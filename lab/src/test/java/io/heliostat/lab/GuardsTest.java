package io.heliostat.lab;

import static io.heliostat.lab.Eventually.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** TCP-MD5, GTSM and prefix limits, against BIRD. */
class GuardsTest {
  private static final String KEY = "correct-horse-battery";
  private static final String WRONG_KEY = "incorrect-donkey-staple";

  @RegisterExtension static final Lab lab = new Lab();
  private static Reloadable heliostat;

  @BeforeAll
  static void build() {
    heliostat = new Reloadable(lab);
    Text.write(lab.file("key"), KEY + "\n");
  }

  /** Runs last, when the node has used the keys in every way. */
  @AfterAll
  static void noKeyIsInTheLogTheApiOrTheStore() throws IOException {
    if (heliostat == null) {
      return;
    }
    Node node = heliostat.node;
    for (String path : List.of("peers", "routes", "alarms")) {
      assertThat(node.api(path).toString()).as(path).doesNotContain(KEY, WRONG_KEY);
    }
    assertThat(node.host.run("curl", "-sS", "--noproxy", "*", "http://127.0.0.1:8179/metrics"))
        .contains("heliostat_")
        .doesNotContain(KEY, WRONG_KEY);
    node.stop();
    assertThat(node.log()).contains("stablished").doesNotContain(KEY, WRONG_KEY);
    try (Stream<Path> files = Files.walk(lab.file("data"))) {
      assertThat(files.filter(Files::isRegularFile))
          .isNotEmpty()
          .allSatisfy(file -> assertThat(Text.read(file)).doesNotContain(KEY, WRONG_KEY));
    }
  }

  private static Router signing(String name) {
    return new Bird(lab, name).with("password \"" + KEY + "\";");
  }

  private static String password(String key) {
    return "password = \"" + key + "\"";
  }

  @Test
  void aDialledPeerNeedsTheRightKey() {
    Router peer = signing("dialled").passive();
    heliostat.dial(password(WRONG_KEY), peer);
    awaitDrops(peer.host, "TcpExtTCPMD5Failure", 0);
    assertThat(heliostat.node.established(peer)).isFalse();

    heliostat.add("peer-groups.dialled." + password(KEY));

    peer.awaitEstablished();
  }

  @Test
  void anAcceptedPeerNeedsTheRightKey() {
    Router peer = signing("accepted");
    long before = drops(heliostat.node.host, "TcpExtTCPMD5Failure");
    heliostat.dial("passive = true, " + password(WRONG_KEY), peer);
    awaitDrops(heliostat.node.host, "TcpExtTCPMD5Failure", before);
    assertThat(heliostat.node.established(peer)).isFalse();

    heliostat.add("peer-groups.accepted." + password(KEY));

    peer.awaitEstablished();
  }

  @Test
  void aRangeAdmitsOnlyThoseWithItsKey() {
    Router right = signing("right");
    Router wrong = new Bird(lab, "wrong").with("password \"" + WRONG_KEY + "\";");
    Router unsigned = new Bird(lab, "unsigned");
    heliostat.add("peer-groups.clients.password-file = key");
    long failures = drops(heliostat.node.host, "TcpExtTCPMD5Failure");
    long missing = drops(heliostat.node.host, "TcpExtTCPMD5NotFound");

    List.of(right, wrong, unsigned).forEach(r -> r.peerWith(heliostat.node.address()).start());

    right.announce(right.prefix());
    eventually(() -> assertThat(heliostat.node.prefixes()).contains(right.prefix()));
    awaitDrops(heliostat.node.host, "TcpExtTCPMD5Failure", failures);
    awaitDrops(heliostat.node.host, "TcpExtTCPMD5NotFound", missing);
    assertThat(heliostat.node.session(wrong)).isEmpty();
    assertThat(heliostat.node.session(unsigned)).isEmpty();
    wrong.kill();
    unsigned.kill();
  }

  @Test
  void gtsmAdmitsANeighbourThatUsesItToo() {
    Router near = new Bird(lab, "near").with("direct; ttl security on;");

    heliostat.dial("ttl-security = 1", near);

    near.awaitEstablished();
  }

  @Test
  void gtsmRefusesAPeerThatIsOneHopTooFar() {
    Router dialling = threeHopsAway("far-dialling");
    Router dialled = threeHopsAway("far-dialled").passive();
    heliostat.dial("ttl-security = 2, passive = true", dialling);
    heliostat.dial("ttl-security = 2", dialled);

    eventually(() -> assertThat(dialling.log()).containsPattern("(?s)(: Connecting to.*){2}"));
    awaitDrops(heliostat.node.host, "TcpExtTCPMinTTLDrop", 0);
    assertThat(dialling.log() + dialled.log()).doesNotContain("BGP session established");

    heliostat.add("peer-groups { far-dialling.ttl-security = 3, far-dialled.ttl-security = 3 }");

    dialling.awaitEstablished();
    dialled.awaitEstablished();
  }

  /** Its packets arrive as if two routers had passed them on. */
  private static Router threeHopsAway(String name) {
    Router router = new Bird(lab, name);
    String rules =
        "table ip far { chain out { type filter hook output priority 0; ip ttl set 253; }; }\n";
    router.host.run("nft", "-f", Text.write(router.host.file("far.nft"), rules).toString());
    return router;
  }

  @Test
  void aPeerPastItsPrefixLimitIsWarnedOfClosedAndLetBackLater() {
    Router peer = new Bird(lab, "greedy");
    heliostat.dial("prefix-limit { max = 2, warn-percent = 100, restart = 1s }", peer);
    peer.announce("10.50.0.0/16");
    peer.announce("10.51.0.0/16");
    eventually(() -> assertThat(heliostat.node.log()).contains("2 ipv4-unicast paths, and the"));
    assertThat(heliostat.node.established(peer)).isTrue();

    peer.announce("10.52.0.0/16");

    eventually(() -> assertThat(peer.log()).contains("Maximum number of prefixes reached"));
    eventually(() -> assertThat(heliostat.node.prefixes()).doesNotContain("10.50.0.0/16"));
    peer.withdraw("10.52.0.0/16");
    eventually(
        () -> assertThat(heliostat.node.prefixes()).contains("10.50.0.0/16", "10.51.0.0/16"));
  }

  private static void awaitDrops(Host host, String counter, long before) {
    eventually(() -> assertThat(drops(host, counter)).as(counter).isGreaterThan(before));
  }

  /** One of the kernel's counts of TCP segments that it refused. */
  private static long drops(Host host, String counter) {
    return Text.json(host.run("nstat", "-asjz", counter)).path("kernel").path(counter).asLong();
  }
}
