package io.heliostat.cli;

import static io.heliostat.testing.Waiting.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.heliostat.config.ConfigurationFile;
import io.heliostat.net.Addresses;
import io.heliostat.transport.Ports;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.Date;
import java.util.Map;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A real node whose API has TLS and tokens. */
class GuardedApiTest {
  private static final String FILE =
      """
      heliostat {
        as = 65000
        api {
          listen = "127.0.0.1:%d"
          certificate = "{node}.pem"
          key = "{node}.key"
          tokens.noc { role = read-only, token-file = noc.token }
          tokens.duty { role = operator, token-file = duty.token }
        }
        reflectors.rr1 { router-id = 10.0.0.1, listen = "127.0.0.1:%d" }
        peers = [{ address = 127.0.0.9, passive = true }]
      }
      """;

  private static Path folder;
  private static Path file;
  private static OperatedNode node;

  @BeforeAll
  static void start(@TempDir Path temporary) throws Exception {
    folder = temporary;
    makeCertificate(Duration.ofDays(365));
    for (String name : new String[] {"noc", "duty", "stranger"}) {
      Files.writeString(folder.resolve(name + ".token"), name + "-0123456789abcdef0123\n");
    }
    file = Files.writeString(folder.resolve("rr.conf"), FILE.formatted(Ports.free(), Ports.free()));
    node = new OperatedNode(file, null);
  }

  @AfterAll
  static void stop() {
    node.close();
  }

  private static void makeCertificate(Duration life) throws Exception {
    KeyPair pair = KeyPairGenerator.getInstance("EC").generateKeyPair();
    X500Name name = new X500Name("CN=api");
    Instant now = Instant.now();
    byte[] certificate =
        new JcaX509v3CertificateBuilder(
                name,
                BigInteger.ONE,
                Date.from(now.minusSeconds(60)),
                Date.from(now.plus(life)),
                name,
                pair.getPublic())
            .addExtension(
                Extension.subjectAlternativeName,
                false,
                new GeneralNames(new GeneralName(GeneralName.iPAddress, "127.0.0.1")))
            .build(new JcaContentSignerBuilder("SHA256withECDSA").build(pair.getPrivate()))
            .getEncoded();
    writePem("local.pem", "CERTIFICATE", certificate);
    writePem("local.key", "PRIVATE KEY", pair.getPrivate().getEncoded());
  }

  private static void writePem(String name, String type, byte[] der) throws IOException {
    String body = Base64.getMimeEncoder().encodeToString(der);
    Files.writeString(
        folder.resolve(name),
        "-----BEGIN %s-----\n%s\n-----END %s-----\n".formatted(type, body, type));
  }

  private static OperatedNode.Result as(String token, String command) {
    return node.run(
        command,
        "--ca=" + folder.resolve("local.pem"),
        "--token-file=" + folder.resolve(token + ".token"));
  }

  @Test
  void aReaderMayAskAndAnOperatorActsUnderItsName() {
    assertThat(as("noc", "show peers").out()).contains("127.0.0.9");
    assertThat(as("noc", "disable 127.0.0.9").err()).contains("the token 'noc' is read-only");
    assertThat(as("stranger", "show peers").err()).contains("the token is none of this node's");
    assertThat(node.run("show peers", "--ca=" + folder.resolve("local.pem")).err())
        .contains("needs a token; give --token-file");

    assertThat(as("duty", "disable 127.0.0.9").status()).isZero();
    assertThat(as("noc", "show peer 127.0.0.9").out()).contains("by duty@127.0.0.1");
  }

  @Test
  void aDisabledPeerStaysSoAfterARestart() throws IOException {
    assertThat(as("duty", "disable 127.0.0.9 -m retired").status()).isZero();
    node.close();
    node = new OperatedNode(file, null);

    eventually(
        () ->
            assertThat(as("noc", "show peers").out())
                .containsPattern("Idle \\(Admin\\) .* retired"));
  }

  @Test
  void probesNeedNoTokenButTheServerMustBeTrusted() throws IOException {
    String url = "https://" + Addresses.format(node.api.address());
    StringBuilder answer = new StringBuilder();
    Duration patience = Duration.ofMinutes(1);

    new ApiClient(url, new Credentials(null, folder.resolve("local.pem")), warning -> {})
        .call("GET", "ready", Map.of(), patience, answer::append);
    assertThat(answer).hasToString("{\"status\":\"ready\"}");
    assertThatThrownBy(
            () ->
                new ApiClient(url, new Credentials(null, null), warning -> {})
                    .call("GET", "ready", Map.of(), patience, answer::append))
        .hasMessageContaining("name that with --ca");
  }

  @Test
  void reloadTakesANewTokenAndCertificateAndShowsNeither() throws Exception {
    Path oldAuthority = Files.copy(folder.resolve("local.pem"), folder.resolve("old.pem"));
    Files.copy(folder.resolve("noc.token"), folder.resolve("revoked.token"));
    Files.writeString(folder.resolve("noc.token"), "rotated-0123456789abcdef");
    makeCertificate(Duration.ofDays(3));

    assertThat(
            node.out(
                "reload", "--ca=" + oldAuthority, "--token-file=" + folder.resolve("duty.token")))
        .isEqualTo("Reloaded:\n  ~ api.tokens.noc.token-file: the content of noc.token changed\n");
    assertThat(as("revoked", "show peers").status()).isEqualTo(1);
    assertThat(as("noc", "show alarms").out()).contains("the API's certificate expires");
  }

  @Test
  void offLoopbackTheFileMustHaveTlsAndSoundTokens() throws IOException {
    String open = Files.readString(file).replaceFirst("127.0.0.1", "0.0.0.0");
    Path other = folder.resolve("other.conf");
    Files.writeString(folder.resolve("short.token"), "hunter2");

    assertThat(ConfigurationFile.read(Files.writeString(other, open)).apiSettings().tokens())
        .hasSize(2);
    Map.of(
            open.replaceAll("tokens.*", ""), "needs TLS and tokens",
            open.replaceAll("(certificate|key) =.*", ""), "needs TLS and tokens",
            open.replace("noc.token", "short.token"), "a token is 20 to 256",
            open.replace("noc.token", "duty.token"), "the same token as another")
        .forEach(
            (text, why) ->
                assertThatThrownBy(() -> ConfigurationFile.read(Files.writeString(other, text)))
                    .hasMessageContaining(why)
                    .hasMessageNotContaining("hunter2"));
  }
}
