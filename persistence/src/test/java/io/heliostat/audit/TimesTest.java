package io.heliostat.audit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Instant;
import java.time.ZoneId;
import java.util.List;
import org.junit.jupiter.api.Test;

class TimesTest {
  private static final ZoneId BERLIN = ZoneId.of("Europe/Berlin");
  private static final long NOW = Instant.parse("2026-12-20T06:00:00Z").toEpochMilli();

  @Test
  void readsTimesAsPeopleTypeThem() {
    long time = Instant.parse("2026-12-20T02:12:00Z").toEpochMilli();
    for (String typed :
        List.of(
            "2026-12-20T02:12:00Z",
            "2026-12-20T04:12+02:00",
            "2026-12-20 04:12:00+0200",
            "2026-12-20T03:12:00",
            "2026-12-20 03:12",
            "3:12",
            "02:12 UTC",
            "2026-12-20 11:12 Asia/Tokyo",
            "228m ago",
            "3h48m ago",
            "3 hours 48 minutes ago",
            "-228m",
            "1797732720",
            "1797732720000",
            "Today 03:12",
            "@1797732720.0004",
            Times.print(time, BERLIN))) {
      assertThat(Times.parse(typed, NOW, BERLIN)).as(typed).isEqualTo(time);
    }
  }

  @Test
  void aTimeOfDayThatIsYetToComeMeansYesterday() {
    assertThat(Times.print(Times.parse("23:50", NOW, BERLIN), BERLIN))
        .isEqualTo("2026-12-19 23:50:00.000 CET");
  }

  @Test
  void refusesWhatIsNoTimeOrTwo() {
    for (String typed :
        List.of(
            "",
            "soon",
            "12",
            "2026-13-01",
            "25:00",
            "5 moons ago",
            "2026-10-25 02:30",
            "03:12 Mars/Base")) {
      assertThatThrownBy(() -> Times.parse(typed, NOW, BERLIN))
          .as(typed)
          .hasMessageContaining("is not a time");
    }
  }
}
