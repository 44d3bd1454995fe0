package io.heliostat.cluster.tls;

import akka.remote.artery.tcp.SSLEngineProvider;
import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLSession;
import javax.net.ssl.TrustManager;
import scala.Option;

/** Mutual TLS for Artery, from {@code ca.pem}, {@code NODE.pem} and {@code NODE.key}. */
public final class ClusterTls implements SSLEngineProvider {
  public static final Duration EXPIRY_WARNING = Duration.ofDays(30);
  private static final String[] PROTOCOLS = {"TLSv1.2"};
  private static final String[] CIPHERS = {
    "TLS_ECDHE_ECDSA_WITH_AES_256_GCM_SHA384", "TLS_ECDHE_RSA_WITH_AES_256_GCM_SHA384"
  };

  private record Loaded(SSLContext context, Path file, Instant expiry) {}

  private final String node;
  private final Cache<String, Boolean> refusals =
      CacheBuilder.newBuilder().maximumSize(8).expireAfterWrite(Duration.ofSeconds(30)).build();
  private volatile Loaded loaded;

  /** Throws {@link IllegalStateException} with one line if the files cannot be used. */
  public ClusterTls(Path folder, String node, Set<String> nodes) {
    this.node = node;
    loaded = load(folder, nodes);
  }

  /** Reads the files again, for links opened from now on. If it throws, nothing has changed. */
  public void reload(Path folder, Set<String> nodes) {
    loaded = load(folder, nodes);
    refusals.invalidateAll();
  }

  private Loaded load(Path folder, Set<String> nodes) {
    Path file = folder.resolve(node + ".pem");
    try {
      NodeTrust trust =
          new NodeTrust(
              Pem.certificates(folder.resolve("ca.pem")), nodes, line -> refusals.put(line, true));
      X509Certificate[] chain = Pem.certificates(file).toArray(X509Certificate[]::new);
      String name = NodeTrust.commonName(chain[0]);
      Optional<String> objection =
          name.equals(node)
              ? trust.objection(chain)
              : Optional.of("its common name is '" + name + "', not '" + node + "'");
      if (objection.isPresent()) {
        throw new GeneralSecurityException(objection.get());
      }
      char[] noPassword = new char[0];
      KeyStore keys = KeyStore.getInstance("JKS");
      keys.load(null, null);
      keys.setKeyEntry("node", Pem.key(folder.resolve(node + ".key"), chain[0]), noPassword, chain);
      KeyManagerFactory identity =
          KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
      identity.init(keys, noPassword);
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(identity.getKeyManagers(), new TrustManager[] {trust}, null);
      return new Loaded(context, file, chain[0].getNotAfter().toInstant());
    } catch (GeneralSecurityException | IOException e) {
      throw new IllegalStateException("cannot use " + file + ": " + e.getMessage(), e);
    }
  }

  /** The certificates refused of late, and this node's own if it is about to expire. */
  public List<String> alarms(Instant now) {
    List<String> alarms = new ArrayList<>(refusals.asMap().keySet());
    Loaded current = loaded;
    if (now.plus(EXPIRY_WARNING).isAfter(current.expiry())) {
      alarms.add(current.file() + " expires at " + current.expiry() + "; replace it and reload");
    }
    return alarms;
  }

  @Override
  public SSLEngine createServerSSLEngine(String hostname, int port) {
    SSLEngine engine = engine(hostname, port, false);
    engine.setNeedClientAuth(true);
    return engine;
  }

  @Override
  public SSLEngine createClientSSLEngine(String hostname, int port) {
    return engine(hostname, port, true);
  }

  private SSLEngine engine(String hostname, int port, boolean client) {
    SSLEngine engine = loaded.context().createSSLEngine(hostname, port);
    engine.setUseClientMode(client);
    engine.setEnabledProtocols(PROTOCOLS);
    engine.setEnabledCipherSuites(CIPHERS);
    return engine;
  }

  /** {@link NodeTrust} has made every check during the handshake. */
  @Override
  public Option<Throwable> verifyClientSession(String hostname, SSLSession session) {
    return Option.empty();
  }

  @Override
  public Option<Throwable> verifyServerSession(String hostname, SSLSession session) {
    return Option.empty();
  }
}
