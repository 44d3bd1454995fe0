package io.heliostat.cluster.address;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class AnnouncementScheduleTest {
  @Test
  void ipv6IsAdvertisedThreeTimesAtLeastASecondApart() {
    AnnouncementSchedule schedule = new AnnouncementSchedule();
    List<Long> all = new ArrayList<>();
    List<Long> ipv6 = new ArrayList<>();
    for (long now = 0; now < 60_000; now += 10) {
      AnnouncementSchedule.Turn turn = schedule.due(now);
      if (turn != null) {
        all.add(now);
        if (turn.withIpv6()) {
          ipv6.add(now);
        }
      }
    }
    assertThat(all).containsExactly(0L, 100L, 300L, 1_000L, 2_000L, 4_000L);
    assertThat(ipv6).containsExactly(0L, 1_000L, 4_000L);
  }
}
