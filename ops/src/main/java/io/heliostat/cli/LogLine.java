package io.heliostat.cli;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxyUtil;
import ch.qos.logback.core.LayoutBase;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;

/** One event as one line, whatever a peer put in its text. Only a stack trace takes more. */
public final class LogLine extends LayoutBase<ILoggingEvent> {
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HH:mm:ss.SSS'Z'").withZone(ZoneOffset.UTC);

  @Override
  public String doLayout(ILoggingEvent event) {
    StringBuilder line = new StringBuilder(TIME.format(event.getInstant()));
    line.append(String.format(" %-5s ", event.getLevel()));
    if (!event.getLoggerName().startsWith("io.heliostat")) {
      line.append(event.getLoggerName()).append(": ");
    }
    line.append(Terminal.escape(String.valueOf(event.getFormattedMessage()))).append('\n');
    if (event.getThrowableProxy() != null) {
      ThrowableProxyUtil.asString(event.getThrowableProxy())
          .lines()
          .forEach(
              frame -> line.append("    ").append(Terminal.escape(frame.strip())).append('\n'));
    }
    return line.toString();
  }
}
