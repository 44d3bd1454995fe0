package io.heliostat.api;

import java.util.OptionalInt;

/** The parameters {@code limit} and {@code after}, and the header that says where to go on. */
final class Paging {
  static final String NEXT = "Heliostat-Next";

  /** A page is held in memory, since its header must tell whether another follows. */
  private static final int LONGEST = 10_000;

  private Paging() {}

  static OptionalInt limit(Parameters parameters) {
    String text = parameters.optional("limit").orElse(null);
    if (text == null) {
      return OptionalInt.empty();
    }
    if (!text.matches("[1-9][0-9]{0,4}") || Integer.parseInt(text) > LONGEST) {
      throw new IllegalArgumentException(
          "the limit is from 1 to "
              + LONGEST
              + ", not '"
              + text
              + "'; without one the whole list is streamed");
    }
    return OptionalInt.of(Integer.parseInt(text));
  }

  /** The two parts of a cursor, which must be of this form. */
  static String[] cursor(String text, String form) {
    if (!text.matches(form)) {
      throw new IllegalArgumentException("'" + text + "' is not from a " + NEXT + " header");
    }
    return text.split("_", 2);
  }
}
