package io.heliostat.actor;

import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.net.Addresses;
import java.net.InetAddress;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class FirstSessionsTest {
  @Test
  void aPeerThatHasBeenToldIsNotToldAgainThoughItsActorIsNew() {
    FirstSessions first = new FirstSessions(1_000);
    InetAddress told = Addresses.parse("10.0.0.1");
    Duration restartTime = Duration.ofSeconds(120);
    first.established(told, restartTime, 2_000);

    assertThat(first.restartingUntil(told, restartTime)).isLessThan(2_000);
    assertThat(first.restartingUntil(Addresses.parse("10.0.0.2"), restartTime)).isEqualTo(121_000);
  }
}
