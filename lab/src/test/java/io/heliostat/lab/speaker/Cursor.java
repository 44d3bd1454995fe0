package io.heliostat.lab.speaker;

/** Reads hex a byte at a time. */
final class Cursor {
  private final String hex;
  private int at;

  Cursor(String hex) {
    this.hex = hex;
  }

  boolean hasMore() {
    return at < hex.length();
  }

  int peek(int offset, int bytes) {
    return Integer.parseInt(hex, at + 2 * offset, at + 2 * (offset + bytes), 16);
  }

  int number(int bytes) {
    return Integer.parseInt(take(bytes), 16);
  }

  String take(int bytes) {
    at += 2 * bytes;
    return hex.substring(at - 2 * bytes, at);
  }

  String rest() {
    return take((hex.length() - at) / 2);
  }
}
