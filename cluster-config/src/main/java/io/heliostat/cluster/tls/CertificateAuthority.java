package io.heliostat.cluster.tls;

import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.PrivateKey;
import java.security.SecureRandom;
import java.security.cert.X509Certificate;
import java.security.spec.ECGenParameterSpec;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Date;
import java.util.List;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x500.X500NameBuilder;
import org.bouncycastle.asn1.x500.style.BCStyle;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.ExtendedKeyUsage;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.KeyPurposeId;
import org.bouncycastle.asn1.x509.KeyUsage;
import org.bouncycastle.cert.X509v3CertificateBuilder;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;

/** Makes a cluster's certificate authority and its nodes' certificates. Overwrites nothing. */
public final class CertificateAuthority {
  private static final String CA = "ca";
  private static final Duration CA_LIFE = Duration.ofDays(20 * 365);
  private static final Duration NODE_LIFE = Duration.ofDays(10 * 365);

  private CertificateAuthority() {}

  /**
   * Makes what is missing in the folder, and returns the files that it wrote.
   *
   * @throws IllegalStateException with one line, if the folder's content cannot be built on
   */
  public static List<Path> issue(Path folder, Collection<String> nodes, Instant now) {
    if (nodes.contains(CA)) {
      throw new IllegalStateException(
          "a node named ca would share its files with the authority; rename it");
    }
    try {
      Files.createDirectories(folder);
      List<String> missing = nodes.stream().filter(node -> !isComplete(folder, node)).toList();
      List<Path> written = new ArrayList<>();
      if (!Files.exists(folder.resolve("ca.pem")) && !isComplete(folder, CA)) {
        if (missing.size() < nodes.size()) {
          throw new IllegalStateException(
              folder + " has node certificates but no ca.pem; restore it or use an empty folder");
        }
        written.addAll(found(folder, now));
      }
      for (String node : missing) {
        written.addAll(certify(folder, node, now));
      }
      return written;
    } catch (IOException | GeneralSecurityException | OperatorCreationException e) {
      throw new IllegalStateException("cannot write certificates to " + folder + ": " + e, e);
    }
  }

  private static boolean isComplete(Path folder, String name) {
    boolean certificate = Files.exists(folder.resolve(name + ".pem"));
    if (certificate != Files.exists(folder.resolve(name + ".key"))) {
      throw new IllegalStateException(
          folder
              + " has only one of "
              + name
              + ".pem and "
              + name
              + ".key; restore the other, or remove it to get a new pair");
    }
    return certificate;
  }

  private static List<Path> found(Path folder, Instant now)
      throws IOException, GeneralSecurityException, OperatorCreationException {
    KeyPair keys = newKeys();
    X500Name name = name("Heliostat cluster CA " + Long.toHexString(new SecureRandom().nextLong()));
    X509v3CertificateBuilder certificate =
        builder(name, name, keys, now, CA_LIFE)
            .addExtension(Extension.basicConstraints, true, new BasicConstraints(0))
            .addExtension(Extension.keyUsage, true, new KeyUsage(KeyUsage.keyCertSign));
    return write(folder, CA, certificate, keys, keys.getPrivate());
  }

  private static List<Path> certify(Path folder, String node, Instant now)
      throws IOException, GeneralSecurityException, OperatorCreationException {
    X509Certificate ca = Pem.certificates(folder.resolve("ca.pem")).get(0);
    if (!Files.exists(folder.resolve("ca.key"))) {
      throw new IllegalStateException(
          "a certificate for node "
              + node
              + " needs "
              + folder.resolve("ca.key")
              + "; run this where that key is kept");
    }
    KeyPair keys = newKeys();
    X500Name issuer = X500Name.getInstance(ca.getSubjectX500Principal().getEncoded());
    X509v3CertificateBuilder certificate =
        builder(issuer, name(node), keys, now, NODE_LIFE)
            .addExtension(Extension.basicConstraints, true, new BasicConstraints(false))
            .addExtension(Extension.keyUsage, true, new KeyUsage(KeyUsage.digitalSignature))
            .addExtension(
                Extension.extendedKeyUsage,
                false,
                new ExtendedKeyUsage(
                    new KeyPurposeId[] {
                      KeyPurposeId.id_kp_serverAuth, KeyPurposeId.id_kp_clientAuth
                    }));
    return write(folder, node, certificate, keys, Pem.key(folder.resolve("ca.key"), ca));
  }

  /** Valid from a day ago, for nodes whose clocks are behind. */
  private static X509v3CertificateBuilder builder(
      X500Name issuer, X500Name subject, KeyPair keys, Instant now, Duration life) {
    return new JcaX509v3CertificateBuilder(
        issuer,
        new BigInteger(127, new SecureRandom()),
        Date.from(now.minus(Duration.ofDays(1))),
        Date.from(now.plus(life)),
        subject,
        keys.getPublic());
  }

  private static List<Path> write(
      Path folder,
      String name,
      X509v3CertificateBuilder certificate,
      KeyPair keys,
      PrivateKey signer)
      throws IOException, OperatorCreationException {
    byte[] signed =
        certificate
            .build(new JcaContentSignerBuilder(Pem.signatureAlgorithm(signer)).build(signer))
            .getEncoded();
    Path keyFile = folder.resolve(name + ".key");
    Path certificateFile = folder.resolve(name + ".pem");
    Pem.write(keyFile, "PRIVATE KEY", keys.getPrivate().getEncoded(), "rw-------");
    Pem.write(certificateFile, "CERTIFICATE", signed, "rw-r--r--");
    return List.of(certificateFile, keyFile);
  }

  private static KeyPair newKeys() throws GeneralSecurityException {
    KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
    generator.initialize(new ECGenParameterSpec("secp256r1"));
    return generator.generateKeyPair();
  }

  private static X500Name name(String commonName) {
    return new X500NameBuilder().addRDN(BCStyle.CN, commonName).build();
  }
}
