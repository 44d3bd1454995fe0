package io.heliostat.cluster.address;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class OperatorCommandTest {
  private static OperatorCommand command(String... argv) {
    return new OperatorCommand("acquire", List.of(argv), "rr1", "a");
  }

  @Test
  void aFailureQuotesTheStatusAndTheOutput() {
    assertThatThrownBy(
            () ->
                command("sh", "-c", "echo no $HELIOSTAT_REFLECTOR >&2; exit 3")
                    .run(Duration.ofMinutes(1), () -> true))
        .hasMessage("the acquire command sh exited with status 3: no rr1");
  }

  @Test
  void aCommandIsEndedWhenTimeIsUpOrItIsNotWanted() {
    assertThatThrownBy(() -> command("sleep", "60").run(Duration.ofMillis(50), () -> true))
        .hasMessageContaining("did not end within 50 ms");
    assertThatThrownBy(() -> command("sleep", "60").run(Duration.ofMinutes(1), () -> false))
        .hasMessageContaining("being released");
  }
}
