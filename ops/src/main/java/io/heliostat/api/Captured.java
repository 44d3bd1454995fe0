package io.heliostat.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One node's short answer, kept to be merged with others. */
final class Captured implements Reply.Destination {
  private final ByteArrayOutputStream body = new ByteArrayOutputStream();
  private Map<String, String> headers = Map.of();
  private int status;

  @Override
  public OutputStream begin(int code, Map<String, String> given) {
    status = code;
    headers = Map.copyOf(given);
    return body;
  }

  int status() {
    return status;
  }

  @Nullable String header(String name) {
    return headers.get(name);
  }

  List<String> lines() {
    return body.toString(UTF_8).lines().toList();
  }

  /** For an answer with an error status. */
  Refusal refusal() {
    return new Refusal(status, field(body.toString(UTF_8), "error"));
  }

  /** One of an object's own fields as text; empty if it is absent. */
  static String field(String line, String name) {
    try (JsonParser parser = Reply.JSON.createParser(line)) {
      parser.nextToken();
      while (parser.nextToken() == JsonToken.FIELD_NAME) {
        parser.nextToken();
        if (parser.currentName().equals(name)) {
          return parser.getValueAsString("");
        }
        parser.skipChildren();
      }
      return "";
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
