package io.heliostat.metrics;

import io.heliostat.actor.Durations;
import java.math.BigDecimal;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/** Samples in Prometheus's text format, which wants those of one metric together. */
final class Exposition {
  private final Map<Metric, StringBuilder> samples = new EnumMap<>(Metric.class);

  void add(Metric metric, long value, Object... labels) {
    line(metric, "", labels(metric, labels), Long.toString(value));
  }

  void add(Metric metric, boolean value, Object... labels) {
    add(metric, value ? 1 : 0, labels);
  }

  void addSeconds(Metric metric, long micros, Object... labels) {
    line(metric, "", labels(metric, labels), seconds(micros));
  }

  void add(Metric metric, Durations histogram, Object... labels) {
    String own = labels(metric, labels);
    List<Long> bounds = Durations.BOUNDS_MICROS;
    long count = 0;
    for (int i = 0; i <= bounds.size(); i++) {
      count += histogram.countIn(i);
      String bound = i < bounds.size() ? seconds(bounds.get(i)) : "+Inf";
      line(metric, "_bucket", own + ",le=\"" + bound + '"', Long.toString(count));
    }
    line(metric, "_sum", own, seconds(histogram.sumMicros()));
    line(metric, "_count", own, Long.toString(count));
  }

  private void line(Metric metric, String suffix, String labels, String value) {
    StringBuilder lines = samples.computeIfAbsent(metric, first -> new StringBuilder());
    lines.append(metric).append(suffix);
    if (!labels.isEmpty()) {
      lines.append('{').append(labels).append('}');
    }
    lines.append(' ').append(value).append('\n');
  }

  private static String labels(Metric metric, Object... values) {
    StringBuilder text = new StringBuilder();
    for (int i = 0; i < metric.labels().size(); i++) {
      String value =
          values[i].toString().replace("\\", "\\\\").replace("\"", "\\\"").replace("\n", "\\n");
      text.append(i == 0 ? "" : ",").append(metric.labels().get(i));
      text.append("=\"").append(value).append('"');
    }
    return text.toString();
  }

  private static String seconds(long micros) {
    return BigDecimal.valueOf(micros, 6).stripTrailingZeros().toPlainString();
  }

  String text() {
    StringBuilder text = new StringBuilder();
    samples.forEach(
        (metric, lines) -> {
          text.append("# HELP ").append(metric).append(' ').append(metric.help()).append('\n');
          text.append("# TYPE ").append(metric).append(' ').append(metric.type()).append('\n');
          text.append(lines);
        });
    return text.toString();
  }
}
