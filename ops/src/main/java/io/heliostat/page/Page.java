package io.heliostat.page;

import io.heliostat.api.Endpoint;
import io.heliostat.api.Reply;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/** Serves the page's files. They tell nothing of the network, so they need no token. */
public final class Page {
  static final List<String> ASSETS =
      List.of(
          "api.js",
          "charts.js",
          "cluster.js",
          "detail.js",
          "dom.js",
          "format.js",
          "glass.js",
          "main.js",
          "peers.js",
          "routes.js",
          "page.css",
          "icon.svg");

  /** Nothing from elsewhere, nothing inline, and no way for a script to turn text into markup. */
  private static final String POLICY =
      "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self';"
          + " connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none';"
          + " require-trusted-types-for 'script'; trusted-types 'none'";

  private Page() {}

  public static List<Endpoint> endpoints() {
    return Stream.concat(
            Stream.of(file("/", "index.html")),
            ASSETS.stream().map(name -> file("/page/" + name, name)))
        .toList();
  }

  private static Endpoint file(String path, String name) {
    return new Endpoint("GET", path, List.of(), (parameters, reply) -> send(name, reply)).open();
  }

  private static void send(String name, Reply reply) throws IOException {
    reply.header("Content-Security-Policy", POLICY);
    reply.header("Referrer-Policy", "no-referrer");
    try (InputStream content = Objects.requireNonNull(Page.class.getResourceAsStream(name), name);
        OutputStream body = reply.body(200, type(name))) {
      content.transferTo(body);
    }
  }

  private static String type(String name) {
    return switch (name.substring(name.lastIndexOf('.') + 1)) {
      case "js" -> "text/javascript; charset=utf-8";
      case "css" -> "text/css; charset=utf-8";
      case "svg" -> "image/svg+xml";
      default -> "text/html; charset=utf-8";
    };
  }
}
