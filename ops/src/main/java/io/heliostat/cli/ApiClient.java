package io.heliostat.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.net.ConnectException;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URLEncoder;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.Map;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/**
 * Calls a node's API and hands over the answer a line at a time. Every failure is an {@link
 * IOException} whose message is for the operator. {@code HttpClient} takes far longer to load.
 */
final class ApiClient {
  static final String DEFAULT_URL = "http://127.0.0.1:8179";

  private static final int CONNECT_MILLIS = 5000;

  interface Lines {
    void accept(String line) throws IOException;
  }

  private final String base;

  /** Takes a URL, or just a host and port. */
  ApiClient(String url) {
    base = (url.contains("://") ? url : "http://" + url).replaceFirst("(/api/v1)?/*$", "");
    try {
      URI parsed = new URI(base);
      if (parsed.getHost() == null
          || parsed.getPort() > 0xffff
          || !base.matches("https?://[^?#]*")) {
        throw new URISyntaxException(base, "not HTTP");
      }
    } catch (URISyntaxException e) {
      throw new IllegalArgumentException("'" + url + "' is not a URL like " + DEFAULT_URL, e);
    }
  }

  /** Makes one request; {@code patience} is the longest that the node may be silent. */
  void call(
      String method, String path, Map<String, String> parameters, Duration patience, Lines lines)
      throws IOException {
    StringJoiner query = new StringJoiner("&", "?", "").setEmptyValue("");
    parameters.forEach((name, value) -> query.add(name + "=" + URLEncoder.encode(value, UTF_8)));
    URI uri = URI.create(base + "/api/v1/" + path + query);
    HttpURLConnection connection = (HttpURLConnection) uri.toURL().openConnection(Proxy.NO_PROXY);
    connection.setRequestMethod(method);
    connection.setInstanceFollowRedirects(false);
    connection.setConnectTimeout(CONNECT_MILLIS);
    connection.setReadTimeout((int) patience.toMillis());
    try (BufferedReader body =
        new BufferedReader(new InputStreamReader(answer(connection), UTF_8))) {
      for (String line = next(body); line != null; line = next(body)) {
        if (line.startsWith("{\"error\":")) {
          throw new IOException(brokeOff(JsonObject.parse(line).text("error")));
        }
        lines.accept(line);
      }
    }
  }

  private InputStream answer(HttpURLConnection connection) throws IOException {
    int status;
    try {
      status = connection.getResponseCode();
    } catch (ConnectException e) {
      throw new IOException(
          "no node answers at " + base + "; is it running? --api names another", e);
    } catch (UnknownHostException e) {
      throw new IOException("the host of " + base + " is unknown", e);
    } catch (SocketTimeoutException e) {
      throw new IOException(base + " did not answer in time", e);
    } catch (IOException e) {
      throw new IOException("no answer from " + base + ": " + e.getMessage(), e);
    }
    String type = String.valueOf(connection.getContentType());
    if (status == 200 && type.endsWith("json")) {
      return connection.getInputStream();
    }
    try (InputStream error = connection.getErrorStream()) {
      String body = error == null ? "" : new String(error.readAllBytes(), UTF_8);
      throw new IOException(
          body.startsWith("{\"error\":\"")
              ? JsonObject.parse(body).text("error")
              : base + " is not a Heliostat API (HTTP status " + status + ")");
    }
  }

  private @Nullable String next(BufferedReader body) throws IOException {
    try {
      return body.readLine();
    } catch (IOException e) {
      throw new IOException(brokeOff(String.valueOf(e.getMessage())), e);
    }
  }

  private String brokeOff(String why) {
    return "the answer from " + base + " broke off and is incomplete: " + why;
  }
}
