package io.heliostat.audit;

import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** Reads times as people type them, and prints them with their zone. */
public final class Times {
  private static final Pattern EPOCH = Pattern.compile("@?(\\d{9,11})(?:\\.(\\d{1,9}))?");
  private static final Pattern AGO =
      Pattern.compile("((?:\\d{1,9} ?[a-z]+ ?)+) ago|-((?:\\d{1,9}[a-z]+)+)");
  private static final Pattern AMOUNT = Pattern.compile("(\\d+) ?([a-z]+)");
  private static final Pattern CALENDAR =
      Pattern.compile(
          "(?i)(\\d{4}-\\d\\d-\\d\\d)?[t ]?(?:(\\d?\\d)(:\\d\\d(?::\\d\\d(?:[.,]\\d{1,9})?)?))? ?([a-z+-][^\\[ ]*)?(?:\\[.*])?");
  private static final DateTimeFormatter PRINTED =
      DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm:ss.SSS zzz", Locale.ENGLISH);

  private Times() {}

  /**
   * Epoch milliseconds. A time without a zone is in {@code zone}; one without a date is the latest
   * that has passed.
   */
  public static long parse(String typed, long now, ZoneId zone) {
    String text = withDate(typed.strip(), Instant.ofEpochMilli(now).atZone(zone).toLocalDate());
    var epoch = EPOCH.matcher(text);
    var ago = AGO.matcher(text.toLowerCase(Locale.ROOT));
    var calendar = CALENDAR.matcher(text);
    try {
      if (text.equalsIgnoreCase("now")) {
        return now;
      } else if (text.matches("\\d{13}")) {
        return Long.parseLong(text);
      } else if (epoch.matches()) {
        String fraction = Objects.requireNonNullElse(epoch.group(2), "") + "000";
        return Long.parseLong(epoch.group(1) + fraction.substring(0, 3));
      } else if (text.length() < 64 && ago.matches()) {
        return now - millis(Objects.requireNonNullElse(ago.group(1), ago.group(2)));
      } else if (calendar.matches() && (calendar.group(1) != null || calendar.group(2) != null)) {
        return onCalendar(
            calendar, now, calendar.group(4) == null ? zone : zone(calendar.group(4), zone, now));
      }
    } catch (DateTimeParseException e) {
      throw new IllegalArgumentException(
          "'" + typed + "' is not a time: there is no " + e.getParsedString(), e);
    } catch (DateTimeException e) {
      throw new IllegalArgumentException("'" + typed + "' is not a time: " + e.getMessage(), e);
    }
    throw new IllegalArgumentException(
        "'"
            + typed
            + "' is not a time; write it like 2026-12-20T03:12:00Z, '2026-12-20 03:12', 03:12, '15m ago' or 1797736320");
  }

  /**
   * The short names of the local zone are understood, so that a printed time can be typed in again.
   */
  private static ZoneId zone(String name, ZoneId local, long now) {
    for (long days = 0; days < 365; days += 90) {
      ZonedDateTime then = Instant.ofEpochMilli(now).minus(Duration.ofDays(days)).atZone(local);
      if (PRINTED.format(then).endsWith(" " + name)) {
        return then.getOffset();
      }
    }
    return ZoneId.of(name.contains("/") ? name : name.toUpperCase(Locale.ROOT));
  }

  private static String withDate(String text, LocalDate today) {
    return text.replaceFirst("(?i)^today\\b", today.toString())
        .replaceFirst("(?i)^yesterday\\b", today.minusDays(1).toString());
  }

  private static long onCalendar(MatchResult parts, long now, ZoneId zone) {
    LocalTime time =
        parts.group(2) == null
            ? LocalTime.MIDNIGHT
            : LocalTime.parse(
                (parts.group(2).length() == 1 ? "0" : "")
                    + parts.group(2)
                    + parts.group(3).replace(',', '.'));
    ZonedDateTime present = Instant.ofEpochMilli(now).atZone(zone);
    LocalDate date =
        parts.group(1) != null
            ? LocalDate.parse(parts.group(1))
            : present.toLocalDate().minusDays(time.isAfter(present.toLocalTime()) ? 1 : 0);
    List<ZoneOffset> offsets = zone.getRules().getValidOffsets(date.atTime(time));
    if (offsets.size() != 1) {
      throw new DateTimeException(
          "the clocks of " + zone + " changed then; add an offset such as +01:00");
    }
    return date.atTime(time).toInstant(offsets.get(0)).toEpochMilli();
  }

  private static long millis(String amounts) {
    long sum = 0;
    for (var amount = AMOUNT.matcher(amounts); amount.find(); ) {
      long unit =
          switch (amount.group(2)) {
            case "ms" -> 1;
            case "s", "sec", "secs", "second", "seconds" -> 1000;
            case "m", "min", "mins", "minute", "minutes" -> 60_000;
            case "h", "hour", "hours" -> 3_600_000;
            case "d", "day", "days" -> 86_400_000;
            case "w", "week", "weeks" -> 604_800_000;
            default -> throw new DateTimeException("the units are ms, s, m, h, d and w");
          };
      sum += unit * Long.parseLong(amount.group(1));
    }
    return sum;
  }

  public static String print(long time, ZoneId zone) {
    return PRINTED.format(Instant.ofEpochMilli(time).atZone(zone));
  }

  static String print(long time) {
    return print(time, ZoneId.of("UTC"));
  }
}
