package io.heliostat.log;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.LoggingEvent;
import ch.qos.logback.core.ConsoleAppender;
import java.time.Instant;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;

/** The console, with an allowance for each level, so that a flood of warnings hides no error. */
public final class LimitedConsole extends ConsoleAppender<ILoggingEvent> {
  private static final AtomicLong DROPPED = new AtomicLong();

  private final Map<Level, Allowance> allowances =
      Map.of(
          Level.INFO, new Allowance(), Level.WARN, new Allowance(), Level.ERROR, new Allowance());

  /** How many lines this process has not written. */
  public static long dropped() {
    return DROPPED.get();
  }

  @Override
  protected void append(ILoggingEvent event) {
    Allowance allowance = allowances.get(event.getLevel());
    long now = System.nanoTime() / 1_000_000;
    // Whoever turns on a level below INFO wants all of it.
    if (allowance != null && !allowance.admit(now)) {
      DROPPED.incrementAndGet();
      return;
    }
    allowances.forEach(
        (level, each) -> {
          long dropped = each.report(now);
          if (dropped > 0) {
            super.append(notice(dropped + " " + level + " lines came too fast and were dropped"));
          }
        });
    super.append(event);
  }

  private static ILoggingEvent notice(String text) {
    LoggingEvent notice = new LoggingEvent();
    notice.setLoggerName(LimitedConsole.class.getName());
    notice.setLevel(Level.WARN);
    notice.setInstant(Instant.now());
    notice.setMessage(text);
    notice.setMDCPropertyMap(Map.of());
    return notice;
  }
}
