package io.heliostat.log;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.LoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxy;
import ch.qos.logback.core.encoder.LayoutWrappingEncoder;
import io.heliostat.cli.LogLine;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.time.Instant;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class LoggingTest {
  @Test
  void aBurstPassesAndThenOnlyTheSteadyRate() {
    Allowance allowance = new Allowance();

    assertThat(admitted(allowance, 0, 6000)).isEqualTo(Allowance.BURST);
    assertThat(admitted(allowance, 1000, 100)).isEqualTo(Allowance.PER_SECOND);
    assertThat(allowance.report(1000)).isEqualTo(6100 - Allowance.BURST - Allowance.PER_SECOND);
    assertThat(admitted(allowance, 1000, 3)).isZero();
    assertThat(allowance.report(2000)).as("too soon").isZero();
    assertThat(allowance.report(11_000)).isEqualTo(3);
    assertThat(admitted(allowance, 3_600_000, 6000)).isEqualTo(Allowance.BURST);
  }

  @Test
  void aFloodOfWarningsHidesNoErrorAndIsOwnedUpTo() {
    LayoutWrappingEncoder<ILoggingEvent> encoder = new LayoutWrappingEncoder<>();
    encoder.setLayout(new LogLine());
    LimitedConsole console = new LimitedConsole();
    console.setContext(new LoggerContext());
    console.setEncoder(encoder);
    console.setTarget("System.err");
    console.start();
    ByteArrayOutputStream written = new ByteArrayOutputStream();
    console.setOutputStream(written);

    for (long before = LimitedConsole.dropped(); LimitedConsole.dropped() == before; ) {
      console.doAppend(event(Level.WARN, "again"));
    }
    console.doAppend(event(Level.ERROR, "the disk is gone"));

    assertThat(written.toString(UTF_8))
        .contains("1 WARN lines came too fast")
        .endsWith("the disk is gone\n");
  }

  @Test
  void aJsonEventIsOneAsciiLineWhateverItsText() {
    LogLine layout = new LogLine();
    layout.setFormat("json");
    LoggingEvent event = event(Level.WARN, "said \"bye\"\n\u001b[2J\u00e9");
    event.setThrowableProxy(new ThrowableProxy(new IOException("broken")));

    assertThat(layout.doLayout(event))
        .hasLineCount(1)
        .startsWith(
            "{\"time\":\"1970-01-01T00:00:00.000Z\",\"level\":\"WARN\",\"logger\":\"io.heliostat\","
                + "\"message\":\"said \\\"bye\\\"\\n\\u001B[2J\\u00E9\","
                + "\"exception\":\"java.io.IOException: broken");
  }

  private static long admitted(Allowance allowance, long now, int lines) {
    return IntStream.range(0, lines).filter(line -> allowance.admit(now)).count();
  }

  private static LoggingEvent event(Level level, String text) {
    LoggingEvent event = new LoggingEvent();
    event.setLoggerName("io.heliostat");
    event.setLevel(level);
    event.setInstant(Instant.EPOCH);
    event.setMessage(text);
    event.setMDCPropertyMap(Map.of());
    return event;
  }
}
