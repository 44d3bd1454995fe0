package io.heliostat.lab.benchmark;

import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Options in the form {@code --name value}. */
final class Options {
  private final Map<String, String> unread = new HashMap<>();

  Options(List<String> words) {
    for (int i = 0; i < words.size(); i += 2) {
      if (i + 1 == words.size()) {
        throw new IllegalArgumentException(words.get(i) + " needs a value");
      }
      unread.put(words.get(i), words.get(i + 1));
    }
  }

  int number(String name, int standard, int most) {
    String value = unread.remove(name);
    return value == null ? standard : number(name, value, most);
  }

  static int number(String name, String value, int most) {
    if (!value.matches("[1-9]\\d{0,8}") || Integer.parseInt(value) > most) {
      throw new IllegalArgumentException(name + " must be from 1 to " + most + ", not " + value);
    }
    return Integer.parseInt(value);
  }

  List<String> list(String name, String standard) {
    String value = unread.remove(name);
    return List.of((value == null ? standard : value).split(",", -1));
  }

  List<String> choices(String name, String standard, String... allowed) {
    List<String> values = list(name, standard);
    if (!List.of(allowed).containsAll(values)) {
      throw new IllegalArgumentException(name + " takes " + String.join(", ", allowed));
    }
    return values;
  }

  /** Refuses what nobody has asked for. */
  void finish() {
    if (!unread.isEmpty()) {
      throw new IllegalArgumentException("unknown option " + String.join(", ", unread.keySet()));
    }
  }
}
