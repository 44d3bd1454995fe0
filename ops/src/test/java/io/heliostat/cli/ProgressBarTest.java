package io.heliostat.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.PrintWriter;
import java.io.StringWriter;
import org.junit.jupiter.api.Test;

class ProgressBarTest {
  private static final String ERASE = "\r\033[K";

  /** What a bar at 50 of {@code total} prints, once it is old enough to be drawn. */
  private static String printed(boolean terminal, long total) throws InterruptedException {
    StringWriter out = new StringWriter();
    try (ProgressBar bar = new ProgressBar(new PrintWriter(out), terminal, total)) {
      Thread.sleep(150);
      bar.show(50, "replaying");
    }
    return out.toString();
  }

  @Test
  void showsTheShareDoneAndErasesItself() throws InterruptedException {
    assertThat(printed(true, 100))
        .isEqualTo(ERASE + "[###############               ]  50%  replaying" + ERASE);
  }

  @Test
  void showsOnlyTheTextWhenTheTotalIsUnknown() throws InterruptedException {
    assertThat(printed(true, 0)).isEqualTo(ERASE + "replaying" + ERASE);
  }

  @Test
  void printsNothingOffATerminal() throws InterruptedException {
    assertThat(printed(false, 100)).isEmpty();
  }
}
