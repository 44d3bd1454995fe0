package io.heliostat.cluster.tls;

import com.google.common.base.Throwables;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;
import org.bouncycastle.asn1.x500.RDN;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x500.style.BCStyle;

/** Trusts a certificate that the cluster's authority issued to a node in the file. */
final class NodeTrust implements X509TrustManager {
  private final X509TrustManager authority;
  private final Set<String> nodes;
  private final Consumer<String> refused;

  NodeTrust(List<X509Certificate> authorities, Set<String> nodes, Consumer<String> refused)
      throws GeneralSecurityException, IOException {
    KeyStore anchors = KeyStore.getInstance("PKCS12");
    anchors.load(null, null);
    for (X509Certificate certificate : authorities) {
      anchors.setCertificateEntry("ca" + anchors.size(), certificate);
    }
    TrustManagerFactory factory = TrustManagerFactory.getInstance("PKIX");
    factory.init(anchors);
    this.authority = (X509TrustManager) factory.getTrustManagers()[0];
    this.nodes = nodes;
    this.refused = refused;
  }

  static String commonName(X509Certificate certificate) {
    RDN[] names =
        X500Name.getInstance(certificate.getSubjectX500Principal().getEncoded())
            .getRDNs(BCStyle.CN);
    return names.length == 0 ? "" : names[0].getFirst().getValue().toString();
  }

  /** Why the chain is not one of a node of this cluster, if it is not. */
  Optional<String> objection(X509Certificate[] chain) {
    try {
      chain[0].checkValidity();
    } catch (CertificateException e) {
      return Optional.of(
          "it is valid only from "
              + chain[0].getNotBefore().toInstant()
              + " to "
              + chain[0].getNotAfter().toInstant());
    }
    try {
      authority.checkClientTrusted(chain, chain[0].getPublicKey().getAlgorithm());
    } catch (CertificateException e) {
      return Optional.of(
          "ca.pem does not vouch for it (" + Throwables.getRootCause(e).getMessage() + ")");
    }
    return nodes.contains(commonName(chain[0]))
        ? Optional.empty()
        : Optional.of("no node in the file has that name");
  }

  @Override
  public void checkClientTrusted(X509Certificate[] chain, String authType)
      throws CertificateException {
    Optional<String> objection = objection(chain);
    if (objection.isPresent()) {
      String line =
          "the certificate of '" + commonName(chain[0]) + "' is refused: " + objection.get();
      refused.accept(line);
      throw new CertificateException(line);
    }
  }

  /** Every node is both client and server, with one certificate. */
  @Override
  public void checkServerTrusted(X509Certificate[] chain, String authType)
      throws CertificateException {
    checkClientTrusted(chain, authType);
  }

  @Override
  public X509Certificate[] getAcceptedIssuers() {
    return authority.getAcceptedIssuers();
  }
}
