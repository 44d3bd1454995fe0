package io.heliostat.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.heliostat.config.Literals;
import java.net.URLDecoder;
import java.net.URLEncoder;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A request's query string, and who sent it. A misspelt filter is an error, or it would widen the
 * answer.
 */
public final class Parameters {
  /**
   * Where a request came from.
   *
   * @param relayed another node passed it on, and wants only this node's own answer
   */
  record Sender(
      String caller, boolean relayed, Function<String, @Nullable String> headers, byte[] body) {
    Sender(String caller, boolean relayed, Function<String, @Nullable String> headers) {
      this(caller, relayed, headers, new byte[0]);
    }
  }

  private final Map<String, String> values = new LinkedHashMap<>();
  private final Sender sender;

  Parameters(@Nullable String query, List<String> known, Sender sender) {
    this.sender = sender;
    if (query == null || query.isEmpty()) {
      return;
    }
    for (String pair : query.split("&", -1)) {
      String[] parts = pair.split("=", 2);
      String name = Literals.known(URLDecoder.decode(parts[0], UTF_8), "parameter", known);
      String value = parts.length == 2 ? URLDecoder.decode(parts[1], UTF_8) : "true";
      if (values.put(name, value) != null) {
        throw new IllegalArgumentException("the parameter " + name + " is given twice");
      }
    }
  }

  public Optional<String> optional(String name) {
    return Optional.ofNullable(values.get(name));
  }

  public String required(String name) {
    return optional(name)
        .orElseThrow(() -> new IllegalArgumentException("the parameter " + name + " is missing"));
  }

  public boolean flag(String name) {
    return optional(name).map(Literals::flag).orElse(false);
  }

  /** Who asks: the name of the token if there is one, and the client's address. */
  public String caller() {
    return sender.caller;
  }

  public Optional<String> header(String name) {
    return Optional.ofNullable(sender.headers.apply(name));
  }

  byte[] body() {
    return sender.body;
  }

  boolean relayed() {
    return sender.relayed;
  }

  /** No parameters, from the same sender. */
  Parameters none() {
    return new Parameters(null, List.of(), sender);
  }

  /** These parameters with one set, or for null left out. */
  Parameters with(String name, @Nullable String value) {
    Parameters changed = none();
    changed.values.putAll(values);
    changed.values.compute(name, (same, old) -> value);
    return changed;
  }

  /** The parameters as a query string. */
  String query() {
    StringJoiner query = new StringJoiner("&");
    values.forEach((name, value) -> query.add(name + "=" + URLEncoder.encode(value, UTF_8)));
    return query.toString();
  }

  /** The parameters for people, each with a space before it. */
  String words() {
    StringBuilder words = new StringBuilder();
    values.forEach((name, value) -> words.append(' ').append(name).append('=').append(value));
    return words.toString();
  }

  /** As if they had come in a request from this process. */
  static Parameters of(Map<String, String> values, List<String> known) {
    String text =
        values.entrySet().stream()
            .map(each -> each.getKey() + "=" + URLEncoder.encode(each.getValue(), UTF_8))
            .collect(Collectors.joining("&"));
    return new Parameters(text, known, new Sender("", false, name -> null));
  }
}
