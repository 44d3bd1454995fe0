package io.heliostat.api;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonFactoryBuilder;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import com.sun.net.httpserver.HttpExchange;
import java.io.IOException;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The answer to one request: one JSON object, or a list as one object a line. */
final class Reply {
  /** Writes the fields of an object. */
  interface Fields<T> {
    void write(T value, JsonGenerator json) throws IOException;
  }

  // Pure ASCII, so that a peer's text cannot steer the terminal of somebody who uses curl.
  private static final JsonFactory JSON =
      new JsonFactoryBuilder()
          .enable(JsonWriteFeature.ESCAPE_NON_ASCII)
          .rootValueSeparator("")
          .build();

  private final HttpExchange exchange;
  private @Nullable JsonGenerator body;

  Reply(HttpExchange exchange) {
    this.exchange = exchange;
  }

  <T> void object(T value, Fields<T> fields) throws IOException {
    object(200, value, fields);
  }

  <T> void list(Stream<T> values, Fields<T> fields) throws IOException {
    // Pushed, because Stream.iterator() buffers all that a step of a flatMap yields: a whole table.
    try {
      values.forEachOrdered(
          value -> {
            try {
              line(value, fields, listBody());
            } catch (IOException e) {
              throw new ClientGone(e);
            }
          });
    } catch (ClientGone gone) {
      throw new IOException(gone);
    }
    listBody().close();
  }

  /**
   * Reports a failure. A list that has begun gets a last line with the error, and then an exception
   * makes the server drop the connection without the closing chunk: no client takes it as whole.
   */
  void fail(int status, String message) throws IOException {
    Fields<String> error = (text, json) -> json.writeStringField("error", text);
    if (body == null) {
      object(status, message, error);
      return;
    }
    if (body.getOutputContext().inRoot()) {
      line(message, error, body);
      body.flush();
    }
    throw new IOException("the answer broke off: " + message);
  }

  private <T> void object(int status, T value, Fields<T> fields) throws IOException {
    JsonGenerator json = begin(status, "application/json");
    line(value, fields, json);
    json.close();
  }

  /** Begun late, so that a lazy source that fails at once still gets an error status. */
  private JsonGenerator listBody() throws IOException {
    return body != null ? body : begin(200, "application/x-ndjson");
  }

  private JsonGenerator begin(int status, String type) throws IOException {
    exchange.getResponseHeaders().set("Content-Type", type);
    exchange.getResponseHeaders().set("X-Content-Type-Options", "nosniff");
    exchange.getResponseHeaders().set("Cache-Control", "no-store");
    exchange.sendResponseHeaders(status, exchange.getRequestMethod().equals("HEAD") ? -1 : 0);
    body = JSON.createGenerator(exchange.getResponseBody());
    return body;
  }

  private static <T> void line(T value, Fields<T> fields, JsonGenerator json) throws IOException {
    json.writeStartObject();
    fields.write(value, json);
    json.writeEndObject();
    json.writeRaw('\n');
  }

  private static final class ClientGone extends RuntimeException {
    private static final long serialVersionUID = 1;

    ClientGone(IOException cause) {
      super(cause);
    }
  }
}
