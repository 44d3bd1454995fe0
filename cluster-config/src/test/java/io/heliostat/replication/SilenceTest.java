package io.heliostat.replication;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Set;
import org.junit.jupiter.api.Test;

class SilenceTest {
  @Test
  void aNodeIsSilentTenSecondsAfterItsLastWordOrItsReturn() {
    Silence silence = new Silence();
    Set<String> both = Set.of("a", "b");
    assertThat(silence.among(both, 0)).isEmpty();
    silence.heard("a", 5_000);

    assertThat(silence.among(both, 10_001)).containsExactly("b");
    assertThat(silence.among(Set.of("a"), 15_001)).containsExactly("a");
    assertThat(silence.among(both, 20_000)).containsExactly("a");
  }
}
