package io.heliostat.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonFactoryBuilder;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import java.io.IOException;
import java.io.OutputStream;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The answer to one request: one JSON object, or a list as one object a line. */
public final class Reply {
  /** Writes the fields of an object. */
  public interface Fields<T> {
    void write(T value, JsonGenerator json) throws IOException;
  }

  /** Where an answer goes: to an HTTP client, or to another node. */
  interface Destination {
    OutputStream begin(int status, Map<String, String> headers) throws IOException;
  }

  static final String LIST_TYPE = "application/x-ndjson";

  // Pure ASCII, so that a peer's text cannot steer the terminal of somebody who uses curl.
  static final JsonFactory JSON =
      new JsonFactoryBuilder()
          .enable(JsonWriteFeature.ESCAPE_NON_ASCII)
          .rootValueSeparator("")
          .build();

  private final Destination destination;
  private final Map<String, String> headers = new LinkedHashMap<>();
  private boolean begun;
  private @Nullable OutputStream lines;
  private @Nullable JsonGenerator body;

  Reply(Destination destination) {
    this.destination = destination;
    header("X-Content-Type-Options", "nosniff");
    header("Cache-Control", "no-store");
  }

  /** Sets a header. Call it before the answer begins. */
  public void header(String name, String value) {
    headers.put(name, value);
  }

  /** Begins an answer of any type. The caller closes the stream once the answer is whole. */
  public OutputStream body(int status, String type) throws IOException {
    header("Content-Type", type);
    begun = true;
    return destination.begin(status, headers);
  }

  /** Begins an answer that another node has made. */
  OutputStream passOn(int status, Map<String, String> theirs) throws IOException {
    headers.putAll(theirs);
    begun = true;
    return destination.begin(status, headers);
  }

  /** The body of a list whose lines are JSON already, begun on first use. */
  OutputStream lines() throws IOException {
    lines = lines == null ? body(200, LIST_TYPE) : lines;
    return lines;
  }

  /** A whole list of such lines. */
  void lines(List<String> all) throws IOException {
    for (String line : all) {
      lines().write((line + "\n").getBytes(UTF_8));
    }
    lines().close();
  }

  public <T> void object(T value, Fields<T> fields) throws IOException {
    object(200, value, fields);
  }

  public <T> void list(Stream<T> values, Fields<T> fields) throws IOException {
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
    if (!begun) {
      object(status, message, error);
      return;
    }
    if (body != null && body.getOutputContext().inRoot()) {
      line(message, error, body);
      body.flush();
    }
    throw new IOException("the answer broke off: " + message);
  }

  <T> void object(int status, T value, Fields<T> fields) throws IOException {
    JsonGenerator json = begin(status, "application/json");
    line(value, fields, json);
    json.close();
  }

  /** Begun late, so that a lazy source that fails at once still gets an error status. */
  private JsonGenerator listBody() throws IOException {
    return body != null ? body : begin(200, LIST_TYPE);
  }

  private JsonGenerator begin(int status, String type) throws IOException {
    body = JSON.createGenerator(body(status, type));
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
