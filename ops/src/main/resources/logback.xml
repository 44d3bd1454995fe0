<?xml version="1.0" encoding="UTF-8"?>
<configuration>
  <appender name="stderr" class="io.heliostat.log.LimitedConsole">
    <target>System.err</target>
    <encoder class="ch.qos.logback.core.encoder.LayoutWrappingEncoder">
      <charset>UTF-8</charset>
      <layout class="io.heliostat.cli.LogLine">
        <format>${HELIOSTAT_LOG_FORMAT:-text}</format>
      </layout>
    </encoder>
  </appender>

  <logger name="io.heliostat" level="${HELIOSTAT_LOG:-INFO}"/>
  <root level="${HELIOSTAT_LIBRARY_LOG:-WARN}">
    <appender-ref ref="stderr"/>
  </root>
</configuration>
