package io.heliostat.cluster.tls;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.GeneralSecurityException;
import java.security.PrivateKey;
import java.security.Signature;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.util.List;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.openssl.PEMKeyPair;
import org.bouncycastle.openssl.PEMParser;
import org.bouncycastle.util.io.pem.PemObject;
import org.bouncycastle.util.io.pem.PemWriter;

/**
 * Reads and writes PEM files. A failure is an {@link IllegalStateException} that names the file.
 */
final class Pem {
  private Pem() {}

  static List<X509Certificate> certificates(Path file) {
    try (InputStream in = Files.newInputStream(file)) {
      List<X509Certificate> found =
          CertificateFactory.getInstance("X.509").generateCertificates(in).stream()
              .map(X509Certificate.class::cast)
              .toList();
      if (found.isEmpty()) {
        throw new IOException("it holds no certificate");
      }
      return found;
    } catch (IOException | GeneralSecurityException e) {
      throw unreadable(file, e);
    }
  }

  /** Reads the private key that belongs to the certificate. */
  static PrivateKey key(Path file, X509Certificate certificate) {
    try (PEMParser parser =
        new PEMParser(Files.newBufferedReader(file, StandardCharsets.ISO_8859_1))) {
      for (Object item = parser.readObject(); item != null; item = parser.readObject()) {
        Object content = item instanceof PEMKeyPair pair ? pair.getPrivateKeyInfo() : item;
        if (content instanceof PrivateKeyInfo info) {
          PrivateKey key =
              java.security.KeyFactory.getInstance(certificate.getPublicKey().getAlgorithm())
                  .generatePrivate(new java.security.spec.PKCS8EncodedKeySpec(info.getEncoded()));
          checkPair(key, certificate);
          return key;
        }
      }
      throw new IOException("it holds no unencrypted private key");
    } catch (IOException | GeneralSecurityException | IllegalArgumentException e) {
      throw unreadable(file, e);
    }
  }

  private static void checkPair(PrivateKey key, X509Certificate certificate)
      throws GeneralSecurityException {
    Signature signature = Signature.getInstance(signatureAlgorithm(key));
    signature.initSign(key);
    byte[] signed = signature.sign();
    signature.initVerify(certificate.getPublicKey());
    if (!signature.verify(signed)) {
      throw new GeneralSecurityException("it is not the key of the certificate beside it");
    }
  }

  static String signatureAlgorithm(PrivateKey key) {
    return key.getAlgorithm().equals("RSA") ? "SHA256withRSA" : "SHA256withECDSA";
  }

  private static IllegalStateException unreadable(Path file, Exception cause) {
    String why = cause.getMessage();
    if (cause instanceof NoSuchFileException) {
      why = "there is no such file; 'heliostat certs' makes the certificates";
    } else if (cause instanceof AccessDeniedException) {
      why = "permission denied";
    }
    return new IllegalStateException("cannot use " + file + ": " + why, cause);
  }

  /** Writes a new file, which has its permissions from the start. */
  static void write(Path file, String type, byte[] der, String permissions) throws IOException {
    Files.createFile(
        file, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString(permissions)));
    try (PemWriter writer = new PemWriter(Files.newBufferedWriter(file))) {
      writer.writeObject(new PemObject(type, der));
    }
  }
}
