package io.heliostat.lab.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.testing.Hex;
import java.io.IOException;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FuzzTest {
  @ParameterizedTest
  @CsvSource({"bgp, 60000", "mrt, 5000", "events, 100000", "cluster, 50000"})
  void damagedInputIsRefusedOrHandledAndNeverThrows(String name, int inputs) throws IOException {
    Target target = Target.named(name);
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
