package io.heliostat.api;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Holds routes and answers to the OpenAPI document, as far as it uses JSON Schema. */
public final class OpenApiDocument {
  private static final String BASE = "/api/v1/";
  private static final JsonNode DOCUMENT = read();

  private static JsonNode read() {
    try {
      return new ObjectMapper().readTree(OpenApi.json());
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
  }

  public void checkRoutesOf(ApiServer server) {
    List<String> documented = new ArrayList<>();
    for (var path : DOCUMENT.path("paths").properties()) {
      for (var method : path.getValue().properties()) {
        JsonNode operation = method.getValue();
        List<String> names =
            operation
                .path("parameters")
                .valueStream()
                .map(each -> each.path("name").asText())
                .toList();
        documented.add(
            signature(method.getKey(), path.getKey(), names, !operation.has("security")));
      }
    }
    assertThat(documented)
        .as("the routes of openapi.conf")
        .containsExactlyInAnyOrderElementsOf(
            server.endpoints().stream()
                .filter(each -> each.path().startsWith(BASE))
                .map(
                    each ->
                        signature(each.method(), each.path(), each.parameters(), each.guarded()))
                .toList());
  }

  private static String signature(String method, String path, List<String> names, boolean guarded) {
    return method.toUpperCase(Locale.ROOT)
        + " "
        + path
        + names.stream().sorted().toList()
        + (guarded ? "" : " open");
  }

  /** Checks an answer, or one line of a list. The request is without {@code /api/v1/}. */
  public void check(String method, String request, int status, JsonNode answer) {
    JsonNode responses =
        DOCUMENT
            .path("paths")
            .path(BASE + request.replaceFirst("\\?.*", ""))
            .path(method.toLowerCase(Locale.ROOT))
            .path("responses");
    JsonNode content =
        responses.path(responses.has("" + status) ? "" + status : "default").path("content");
    String type = content.has(Reply.LIST_TYPE) ? Reply.LIST_TYPE : "application/json";
    check(request, content.path(type).path("schema"), answer);
  }

  private void check(String place, JsonNode given, JsonNode value) {
    JsonNode schema =
        given.has("$ref") ? DOCUMENT.at(given.path("$ref").asText().substring(1)) : given;
    String type =
        value.isIntegralNumber() ? "integer" : value.getNodeType().name().toLowerCase(Locale.ROOT);
    assertThat(schema.path("type").toString())
        .as("the type of " + place)
        .contains('"' + type + '"');
    if (schema.has("enum")) {
      assertThat(schema.path("enum")).as(place).contains(value);
    }
    schema
        .path("required")
        .forEach(name -> assertThat(value.has(name.asText())).as(place + " has " + name).isTrue());
    if (value.isArray()) {
      value.forEach(item -> check(place + "[]", schema.path("items"), item));
    }
    for (var field : value.properties()) {
      JsonNode known = schema.path("properties").path(field.getKey());
      check(
          place + "." + field.getKey(),
          known.isMissingNode() ? schema.path("additionalProperties") : known,
          field.getValue());
    }
  }
}
