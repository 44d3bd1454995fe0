package io.heliostat.lab.benchmark;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.net.Proxy;
import java.net.URI;

/** One scrape of the single node under test. */
record Metrics(String text) {
  static Metrics read() throws IOException {
    try (InputStream in =
        URI.create("http://127.0.0.1:8179/metrics")
            .toURL()
            .openConnection(Proxy.NO_PROXY)
            .getInputStream()) {
      return new Metrics(new String(in.readAllBytes(), UTF_8));
    }
  }

  /** Of the series that start like this, after {@code heliostat_}. */
  double sum(String start) {
    return text.lines()
        .filter(line -> line.startsWith("heliostat_" + start))
        .map(line -> Double.valueOf(line.substring(line.lastIndexOf(' ') + 1)))
        .reduce(Double::sum)
        .orElseThrow(() -> new IllegalStateException("there is no metric " + start));
  }
}
