package io.heliostat.cli;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import javax.net.ssl.HttpsURLConnection;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.jspecify.annotations.Nullable;

/**
 * The token that a command shows, and the authority that it trusts. No option takes the token
 * itself, since every user of a machine can read a command line.
 */
record Credentials(@Nullable Path tokenFile, @Nullable Path authority) {
  private static final String VARIABLE = "HELIOSTAT_TOKEN";
  private static final int LONGEST_TOKEN = 1024;

  boolean hasToken() {
    return tokenFile != null || !System.getenv().getOrDefault(VARIABLE, "").isBlank();
  }

  boolean hasAuthority() {
    return authority != null;
  }

  void present(HttpURLConnection connection) throws IOException {
    boolean tls = connection.getURL().getProtocol().equals("https");
    if (tls && authority != null) {
      Trust.only(authority, connection);
    }
    if (!hasToken()) {
      return;
    }
    String host = connection.getURL().getHost();
    if (!tls && !host.matches("localhost|127(\\.[0-9]+){3}|\\[::1\\]")) {
      throw new IOException("a token is not sent to " + host + " in the clear; use https://");
    }
    connection.setRequestProperty("Authorization", "Bearer " + token());
  }

  private String token() throws IOException {
    String token = System.getenv().getOrDefault(VARIABLE, "");
    if (tokenFile != null) {
      try (InputStream in = Files.newInputStream(tokenFile)) {
        token = new String(in.readNBytes(LONGEST_TOKEN), US_ASCII);
      } catch (IOException e) {
        throw unreadable(tokenFile, e);
      }
    }
    if (!token.strip().matches("[!-~]+")) {
      throw new IOException(
          (tokenFile == null ? VARIABLE : tokenFile) + " must hold a token and nothing else");
    }
    return token.strip();
  }

  private static IOException unreadable(Path file, Exception cause) {
    String why =
        cause instanceof NoSuchFileException
            ? "no such file"
            : cause instanceof AccessDeniedException ? "permission denied" : cause.getMessage();
    return new IOException("cannot use " + file + ": " + why, cause);
  }

  /** A class of its own, so that a command over plain HTTP never loads TLS. */
  private static final class Trust {
    static void only(Path authority, HttpURLConnection connection) throws IOException {
      try (InputStream in = Files.newInputStream(authority)) {
        KeyStore trusted = KeyStore.getInstance("JKS");
        trusted.load(null, null);
        for (Certificate each : CertificateFactory.getInstance("X.509").generateCertificates(in)) {
          trusted.setCertificateEntry("authority" + trusted.size(), each);
        }
        if (trusted.size() == 0) {
          throw new IOException("it holds no certificate");
        }
        TrustManagerFactory trust =
            TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
        trust.init(trusted);
        SSLContext context = SSLContext.getInstance("TLS");
        context.init(null, trust.getTrustManagers(), null);
        ((HttpsURLConnection) connection).setSSLSocketFactory(context.getSocketFactory());
      } catch (IOException | GeneralSecurityException e) {
        throw unreadable(authority, e);
      }
    }
  }
}
