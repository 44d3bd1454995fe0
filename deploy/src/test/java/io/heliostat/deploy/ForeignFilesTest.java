package io.heliostat.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.cli.Heliostat;
import io.heliostat.testing.Needs;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The files of the package, the lab and the manual, each put to the program that is to read it. */
class ForeignFilesTest {
  private static final Path DEPLOY = Needs.projectRoot().resolve("deploy");

  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(strings = {"debian", "compose", "kubernetes"})
  void theConfigurationPassesCheck(String kind) {
    check(DEPLOY.resolve(kind).resolve("heliostat.conf"));
  }

  @Test
  void composeAndBirdAcceptTheLab() throws Exception {
    assertThat(
            Programs.run("docker-compose", "-f", DEPLOY.resolve("compose/compose.yml"), "config"))
        .contains("--node c");
    assertThat(Programs.run("bird", "-p", "-c", DEPLOY.resolve("compose/east.bird"))).isEmpty();
    assertThat(Programs.run("bird", "-p", "-c", DEPLOY.resolve("compose/west.bird"))).isEmpty();
  }

  @Test
  void theMigrationGuidesReflectorParsesInEachSyntax() throws Exception {
    check(guide("hocon"));
    assertThat(Programs.run("bird", "-p", "-c", guide("bird"))).isEmpty();
    assertThat(Programs.run("vtysh", "--dryrun", "--inputfile", guide("frr"))).doesNotContain("%");
  }

  private Path guide(String language) throws IOException {
    String manual = Files.readString(Needs.projectRoot().resolve("docs/migrating.md"));
    int start = manual.indexOf('\n', manual.indexOf("```" + language));
    String block = manual.substring(start, manual.indexOf("```", start));
    return Files.writeString(folder.resolve(language + ".conf"), block);
  }

  private static void check(Path file) {
    StringWriter said = new StringWriter();
    PrintWriter both = new PrintWriter(said);

    int status = Heliostat.execute(both, both, "check", "--config", file.toString());

    assertThat(status).as(said.toString()).isZero();
  }
}
