package io.heliostat.store;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;

/** A store that lasts as long as the JVM: a TCK suite wants its configuration when constructed. */
final class TckStore {
  private TckStore() {}

  static Config config(String library) {
    try {
      Path dir = Files.createTempDirectory("heliostat-tck");
      Store store = Store.open(dir, Duration.ofSeconds(1), library);
      Runtime.getRuntime().addShutdownHook(new Thread(() -> remove(store, dir)));
      return store
          .akkaConfig()
          .withFallback(
              ConfigFactory.parseString(
                  "akka.loglevel = OFF, akka.test.single-expect-default = 30s"));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static void remove(Store store, Path dir) {
    store.close();
    try {
      MoreFiles.deleteRecursively(dir, RecursiveDeleteOption.ALLOW_INSECURE);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
