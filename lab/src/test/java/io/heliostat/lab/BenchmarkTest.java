package io.heliostat.lab;

import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.testing.Needs;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class BenchmarkTest {
  @RegisterExtension final Lab lab = new Lab();

  @Test
  void aSmallRunSendsEachClientJustItsShare() {
    lab.bridge(); // Skips the test where no namespace can be made.
    List<String> command =
        new ArrayList<>(List.of(Needs.projectRoot().resolve("lab/benchmark").toString()));
    command.addAll(Text.words("rt-constraint --routes 600 --targets 10 --clients 3 --shares 20"));

    String report = new Program(command, lab.file("report")).result();

    assertThat(report).containsPattern("20% +load +360 ").containsPattern("20% +join +360 ");
  }
}
