package io.heliostat.cli;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxyUtil;
import ch.qos.logback.core.LayoutBase;
import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonFactoryBuilder;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import org.jspecify.annotations.Nullable;

/** One event as one line, whatever a peer put in its text. Only a stack trace takes more. */
public final class LogLine extends LayoutBase<ILoggingEvent> {
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HH:mm:ss.SSS'Z'").withZone(ZoneOffset.UTC);

  private @Nullable JsonFactory jsonFactory;

  /** Logback calls this with {@code text} or {@code json}. */
  public void setFormat(String format) {
    if (format.equalsIgnoreCase("json")) {
      jsonFactory = new JsonFactoryBuilder().enable(JsonWriteFeature.ESCAPE_NON_ASCII).build();
    } else if (!format.equalsIgnoreCase("text")) {
      System.err.println(
          "heliostat: HELIOSTAT_LOG_FORMAT is '"
              + Terminal.escape(format)
              + "', which is neither text nor json; logging text");
    }
  }

  @Override
  public String doLayout(ILoggingEvent event) {
    return jsonFactory == null ? text(event) : json(jsonFactory, event);
  }

  private static String json(JsonFactory factory, ILoggingEvent event) {
    StringWriter line = new StringWriter();
    try (JsonGenerator json = factory.createGenerator(line)) {
      json.writeStartObject();
      json.writeStringField("time", TIME.format(event.getInstant()));
      json.writeStringField("level", event.getLevel().toString());
      json.writeStringField("logger", event.getLoggerName());
      json.writeStringField("message", event.getFormattedMessage());
      if (event.getThrowableProxy() != null) {
        json.writeStringField("exception", ThrowableProxyUtil.asString(event.getThrowableProxy()));
      }
      json.writeEndObject();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return line + "\n";
  }

  private static String text(ILoggingEvent event) {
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
