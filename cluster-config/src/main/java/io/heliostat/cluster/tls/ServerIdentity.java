package io.heliostat.cluster.tls;

import java.net.Socket;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.Principal;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.List;
import java.util.function.Supplier;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.X509ExtendedKeyManager;
import org.jspecify.annotations.Nullable;

/** A server's certificate chain and its key. */
public record ServerIdentity(List<X509Certificate> chain, PrivateKey key) {
  /** Reads PEM files, or throws {@link IllegalArgumentException} with a line that names one. */
  public static ServerIdentity read(Path certificate, Path key) {
    try {
      List<X509Certificate> chain = Pem.certificates(certificate);
      return new ServerIdentity(chain, Pem.key(key, chain.get(0)));
    } catch (IllegalStateException unusable) {
      // The cluster's own certificates name no host, so the advice to make those does not apply.
      String why = String.valueOf(unusable.getMessage()).replaceFirst("; 'heliostat certs'.*", "");
      throw new IllegalArgumentException(why, unusable);
    }
  }

  public Instant expiry() {
    return chain.get(0).getNotAfter().toInstant();
  }

  /** A context that presents whichever identity is current when a connection begins. */
  public static SSLContext context(Supplier<ServerIdentity> current) {
    try {
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(new KeyManager[] {new Current(current)}, null, null);
      return context;
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("this JDK offers no TLS: " + e.getMessage(), e);
    }
  }

  @Override
  public String toString() {
    return chain.get(0).getSubjectX500Principal().getName();
  }

  private static final class Current extends X509ExtendedKeyManager {
    private final Supplier<ServerIdentity> current;

    Current(Supplier<ServerIdentity> current) {
      this.current = current;
    }

    @Override
    public @Nullable String chooseEngineServerAlias(
        String type, Principal[] issuers, SSLEngine engine) {
      return current.get().key.getAlgorithm().equals(type) ? "server" : null;
    }

    @Override
    public X509Certificate[] getCertificateChain(String alias) {
      return current.get().chain.toArray(X509Certificate[]::new);
    }

    @Override
    public PrivateKey getPrivateKey(String alias) {
      return current.get().key;
    }

    @Override
    public @Nullable String chooseServerAlias(String type, Principal[] issuers, Socket socket) {
      return null;
    }

    @Override
    public String @Nullable [] getServerAliases(String type, Principal[] issuers) {
      return null;
    }

    @Override
    public @Nullable String chooseClientAlias(String[] types, Principal[] issuers, Socket socket) {
      return null;
    }

    @Override
    public String @Nullable [] getClientAliases(String type, Principal[] issuers) {
      return null;
    }
  }
}
