package io.heliostat.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.cli.Heliostat;
import io.heliostat.testing.Needs;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class ExamplesTest {
  static List<Path> examples() throws IOException {
    try (Stream<Path> files = Files.list(Needs.projectRoot().resolve("deploy/examples"))) {
      return files.filter(file -> file.toString().endsWith(".conf")).toList();
    }
  }

  @ParameterizedTest
  @MethodSource("examples")
  void passesCheckWithoutAWarning(Path example) {
    StringWriter said = new StringWriter();
    PrintWriter both = new PrintWriter(said);

    int status = Heliostat.execute(both, both, "check", "--strict", "--config", example.toString());

    assertThat(status).as(said.toString()).isZero();
  }
}
