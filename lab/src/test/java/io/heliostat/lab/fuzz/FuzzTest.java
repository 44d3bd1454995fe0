package io.heliostat.lab.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.testing.Hex;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class FuzzTest {
  @ParameterizedTest
  @CsvSource({
    "bgp, 60000",
    "sessions, 1500",
    "mrt, 5000",
    "events, 100000",
    "records, 50000",
    "cluster, 50000",
    "requests, 5000"
  })
  void damagedInputIsRefusedOrHandledAndNeverThrows(String name, int inputs) throws IOException {
    try (Target target = Target.named(name)) {
      damage(target, inputs);
    }
  }

  /** These seeds are written from the formats' descriptions, so they hold version 1 in place. */
  @ParameterizedTest
  @ValueSource(strings = {"sessions", "records", "requests"})
  void theSeedsAreAccepted(String name) throws IOException {
    try (Target target = Target.named(name)) {
      List<String> refused = new ArrayList<>();
      for (byte[] seed : target.seeds()) {
        if (!target.read(seed)) {
          refused.add(new String(seed, ISO_8859_1));
        }
      }
      assertThat(refused).isEmpty();
    }
  }

  private static void damage(Target target, int inputs) throws IOException {
    Mutator mutator = new Mutator(new Random(1), target.seeds());
    int accepted = 0;
    for (int i = 0; i < inputs; i++) {
      byte[] input = mutator.next();
      try {
        accepted += target.read(input) ? 1 : 0;
      } catch (RuntimeException | AssertionError fault) {
        throw new AssertionError("on the input " + Hex.of(input), fault);
      }
    }
    assertThat(accepted)
        .as("inputs that were accepted")
        .isBetween(inputs / 20, inputs - inputs / 20);
  }
}
