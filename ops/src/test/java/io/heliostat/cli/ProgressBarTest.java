package io.heliostat.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.PrintWriter;
import java.io.StringWriter;
import org.junit.jupiter.api.Test;

class ProgressBarTest {
  private static final String ERASE = "\r\033[K";

  /** What a bar at 50 of {@code total} prints, once it is old enough to be drawn. */
  private static String printed(boolean terminal, long total) {
    StringWriter out = new StringWriter();
    long[] nanos = {0};
    try (ProgressBar bar = new ProgressBar(new PrintWriter(out), terminal, total, () -> nanos[0])) {
      bar.show(1, "too early");
      nanos[0] = 1_000_000_000;
      bar.show(50, "replaying");
    }
    return out.toString();
  }

  @Test
  void showsTheShareDoneAndErasesItself() {
    assertThat(printed(true, 100))
        .isEqualTo(ERASE + "[###############               ]  50%  replaying" + ERASE);
  }

  @Test
  void showsOnlyTheTextWhenTheTotalIsUnknown() {
    assertThat(printed(true, 0)).isEqualTo(ERASE + "replaying" + ERASE);
  }

  @Test
  void printsNothingOffATerminal() {
    assertThat(printed(false, 100)).isEmpty();
  }
}
