package io.heliostat.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.typesafe.config.ConfigFactory;
import com.typesafe.config.ConfigRenderOptions;
import com.typesafe.config.ConfigResolveOptions;
import java.io.OutputStream;
import java.util.List;

/** The OpenAPI document. Its source is HOCON, whose substitutions spare it most repetition. */
final class OpenApi {
  private OpenApi() {}

  static String json() {
    return ConfigFactory.parseResources(OpenApi.class, "openapi.conf")
        .resolve(ConfigResolveOptions.noSystem())
        .getObject("document")
        .render(ConfigRenderOptions.concise().setFormatted(true));
  }

  static Endpoint endpoint() {
    return new Endpoint(
            "GET",
            "/api/v1/openapi.json",
            List.of(),
            (parameters, reply) -> {
              byte[] document = json().getBytes(UTF_8);
              try (OutputStream out = reply.body(200, "application/json")) {
                out.write(document);
              }
            })
        .open();
  }
}
