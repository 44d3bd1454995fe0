package io.heliostat.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedWriter;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;

/** The process's output, and text made safe to print there. */
final class Terminal {
  private Terminal() {}

  /** Standard output cannot be written any more. */
  static final class OutputLost extends RuntimeException {
    private static final long serialVersionUID = 1;

    OutputLost(IOException cause) {
      super("cannot write the output: " + cause.getMessage(), cause);
    }

    /** As after {@code | head}, which is no failure to speak of. */
    boolean readerLeft() {
      return String.valueOf(getMessage()).contains("Broken pipe");
    }
  }

  /** Unlike {@code System.out} it fails loudly, so a full disk or a closed pipe ends a command. */
  static PrintWriter standardOutput() {
    OutputStream loud =
        new FileOutputStream(FileDescriptor.out) {
          @Override
          public void write(byte[] bytes, int at, int length) {
            try {
              super.write(bytes, at, length);
            } catch (IOException e) {
              throw new OutputLost(e);
            }
          }
        };
    return new PrintWriter(new BufferedWriter(new OutputStreamWriter(loud, UTF_8)), true);
  }

  static PrintWriter standardError() {
    return new PrintWriter(new OutputStreamWriter(System.err, UTF_8), true);
  }

  /** Spells out the characters that would move the cursor, set colours or reorder the line. */
  static String escape(String text) {
    int plain = 0;
    while (plain < text.length() && text.charAt(plain) >= ' ' && text.charAt(plain) <= '~') {
      plain++;
    }
    if (plain == text.length()) {
      return text;
    }
    StringBuilder safe = new StringBuilder();
    for (int c : text.codePoints().toArray()) {
      switch (Character.getType(c)) {
        case Character.CONTROL -> safe.append(String.format("\\x%02x", c));
        case Character.FORMAT, Character.LINE_SEPARATOR, Character.PARAGRAPH_SEPARATOR ->
            safe.append(String.format("\\u%04x", c));
        default -> safe.appendCodePoint(c);
      }
    }
    return safe.toString();
  }
}
