package io.heliostat.transport;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class PortsTest {
  @Test
  void noPortIsGivenTwiceOrIsOneThatTheKernelChooses() {
    assertThat(Stream.generate(Ports::free).limit(1000))
        .doesNotHaveDuplicates()
        .allMatch(port -> port > 1023 && port < 32_768);
  }
}
