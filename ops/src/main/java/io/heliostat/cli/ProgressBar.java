package io.heliostat.cli;

import java.io.Console;
import java.io.PrintWriter;
import java.util.function.LongSupplier;

/** One line that redraws itself on a terminal, and prints nothing anywhere else. */
final class ProgressBar implements AutoCloseable {
  private static final int WIDTH = 30;
  private static final long REDRAW_NANOS = 100_000_000;
  private static final String ERASE_LINE = "\r\033[K";

  private final PrintWriter out;
  private final boolean visible;
  private final long total;
  private boolean drawn;
  private final LongSupplier nanos;
  private long drawnNanos;

  /** With a {@code total} of 0, for unknown, only the text is shown. */
  ProgressBar(PrintWriter out, boolean visible, long total) {
    this(out, visible, total, System::nanoTime);
  }

  ProgressBar(PrintWriter out, boolean visible, long total, LongSupplier nanos) {
    this.nanos = nanos;
    this.drawnNanos = nanos.getAsLong();
    this.out = out;
    this.visible = visible;
    this.total = total;
  }

  @SuppressWarnings("SystemConsoleNull") // Java 17 has no other way to ask.
  static boolean onTerminal() {
    if (System.console() == null || "dumb".equals(System.getenv("TERM"))) {
      return false;
    }
    try { // From Java 22 on there may be a console even in a pipe.
      return (boolean) Console.class.getMethod("isTerminal").invoke(System.console());
    } catch (ReflectiveOperationException olderJava) {
      return true;
    }
  }

  void show(long done, String text) {
    if (!visible || nanos.getAsLong() - drawnNanos < REDRAW_NANOS) {
      return;
    }
    drawn = true;
    drawnNanos = nanos.getAsLong();
    out.print(ERASE_LINE);
    if (total > 0) {
      int percent = (int) Math.min(100, 100 * done / total);
      int filled = WIDTH * percent / 100;
      out.printf("[%s%s] %3d%%  ", "#".repeat(filled), " ".repeat(WIDTH - filled), percent);
    }
    out.print(text);
    out.flush();
  }

  @Override
  public void close() {
    if (drawn) {
      drawn = false;
      out.print(ERASE_LINE);
      out.flush();
    }
  }
}
