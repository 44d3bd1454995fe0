package io.heliostat.cluster.tls;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CertificatesTest {
  private static final Set<String> AB = Set.of("a", "b");

  @TempDir Path folder;
  private final Instant now = Instant.now();

  @Test
  void aNodeIsAddedUnderTheExistingAuthorityAndKeysArePrivate() throws IOException {
    CertificateAuthority.issue(folder, List.of("a"), now);
    assertThat(CertificateAuthority.issue(folder, AB, now))
        .containsExactly(folder.resolve("b.pem"), folder.resolve("b.key"));
    for (String name : List.of("ca", "a", "b")) {
      assertThat(
              PosixFilePermissions.toString(
                  Files.getPosixFilePermissions(folder.resolve(name + ".key"))))
          .isEqualTo("rw-------");
    }
    AB.forEach(node -> assertThat(new ClusterTls(folder, node, AB).alarms(now)).isEmpty());
  }

  @Test
  void aMissingAuthorityIsNotReplaced() throws IOException {
    CertificateAuthority.issue(folder, List.of("a"), now);
    Files.delete(folder.resolve("ca.key"));
    assertThatThrownBy(() -> CertificateAuthority.issue(folder, AB, now))
        .hasMessageContaining("run this where that key is kept");
    Files.delete(folder.resolve("ca.pem"));
    assertThatThrownBy(() -> CertificateAuthority.issue(folder, AB, now))
        .hasMessageContaining("no ca.pem");
  }

  @Test
  void anotherNodesKeyOrCertificateIsNamedAtStart() throws IOException {
    CertificateAuthority.issue(folder, AB, now);
    Files.copy(
        folder.resolve("b.key"), folder.resolve("a.key"), StandardCopyOption.REPLACE_EXISTING);
    assertThatThrownBy(() -> new ClusterTls(folder, "a", AB))
        .hasMessageContaining("a.key: it is not the key of");
    Files.copy(
        folder.resolve("b.pem"), folder.resolve("a.pem"), StandardCopyOption.REPLACE_EXISTING);
    assertThatThrownBy(() -> new ClusterTls(folder, "a", AB))
        .hasMessageContaining("common name is 'b', not 'a'");
  }

  @Test
  void expiryIsAnnouncedAndThenRefused() {
    CertificateAuthority.issue(folder, List.of("a"), now.minus(Duration.ofDays(3_640)));
    CertificateAuthority.issue(folder, AB, now.minus(Duration.ofDays(3_660)));
    assertThat(new ClusterTls(folder, "a", AB).alarms(now))
        .singleElement()
        .asString()
        .contains("expires at");
    assertThatThrownBy(() -> new ClusterTls(folder, "b", AB))
        .hasMessageContaining("valid only from");
  }

  @Test
  void aRetiredNodesCertificateIsRefused() throws Exception {
    CertificateAuthority.issue(folder, AB, now);
    NodeTrust trust =
        new NodeTrust(Pem.certificates(folder.resolve("ca.pem")), Set.of("a"), line -> {});
    var chain =
        Pem.certificates(folder.resolve("b.pem"))
            .toArray(java.security.cert.X509Certificate[]::new);
    assertThatThrownBy(() -> trust.checkClientTrusted(chain, "EC"))
        .hasMessage("the certificate of 'b' is refused: no node in the file has that name");
  }
}
