package io.heliostat.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.heliostat.config.Literals;
import java.net.URLDecoder;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A request's query string. A misspelt filter is an error, or it would widen the answer. */
final class Parameters {
  private final Map<String, String> values = new HashMap<>();

  Parameters(@Nullable String query, List<String> known) {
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

  Optional<String> optional(String name) {
    return Optional.ofNullable(values.get(name));
  }

  String required(String name) {
    return optional(name)
        .orElseThrow(() -> new IllegalArgumentException("the parameter " + name + " is missing"));
  }

  boolean flag(String name) {
    return optional(name).map(Literals::flag).orElse(false);
  }
}
