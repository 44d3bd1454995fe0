package io.heliostat.deploy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.testing.Needs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the launcher in a scratch checkout, where java and mvn only say how they were called. */
class LauncherTest {
  private static final String JAR = "deploy/target/heliostat/lib/heliostat.jar";

  @TempDir Path scratch;
  private Path checkout;
  private Path source;
  private String javaOptions = "";

  @BeforeEach
  void layOut() throws IOException {
    checkout = scratch.resolve("a checkout");
    script(
        checkout.resolve("heliostat"), Files.readString(Needs.projectRoot().resolve("heliostat")));
    Files.createFile(checkout.resolve("pom.xml"));
    source =
        Files.createFile(
            Files.createDirectories(checkout.resolve("ops/src/main")).resolve("A.java"));
    Files.createSymbolicLink(
        scratch.resolve("link"), scratch.relativize(checkout.resolve("heliostat")));
    script(scratch.resolve("jdk/bin/java"), "#!/bin/sh\nprintf '<%s>' \"$@\"\n");
    script(scratch.resolve("jdk/bin/javac"), "#!/bin/sh\n");
    script(
        scratch.resolve("bin/mvn"),
        "#!/bin/sh\necho MAVEN; mkdir -p $(dirname JAR); touch JAR\n".replace("JAR", JAR));
    Files.writeString(scratch.resolve("jdk/release"), "JAVA_VERSION=\"17.0.1\"\n");
  }

  @Test
  void buildsOnceAndPassesArgumentsUntouched() throws Exception {
    assertThat(launch("check", "a b", "*"))
        .contains("MAVEN")
        .endsWith("<-jar><" + checkout.toRealPath().resolve(JAR) + "><check><a b><*>");
    assertThat(launch("check")).doesNotContain("MAVEN");
  }

  @Test
  void buildsAgainWhenASourceIsNewer() throws Exception {
    launch("check");
    Files.setLastModifiedTime(checkout.resolve(JAR), FileTime.from(Instant.EPOCH));

    assertThat(launch("check")).contains("MAVEN");
  }

  @Test
  void aSourceDatedInTheFutureDoesNotCauseEndlessBuilds() throws Exception {
    launch("check");
    Files.setLastModifiedTime(source, FileTime.from(Instant.now().plusSeconds(3600)));

    assertThat(launch("check")).doesNotContain("MAVEN");
  }

  @Test
  void aFailedBuildStartsNothing() throws Exception {
    script(scratch.resolve("bin/mvn"), "#!/bin/sh\nexit 1\n");

    assertThat(launch("run")).endsWith("heliostat: the build failed; see above\n");
  }

  @Test
  void anOldJavaIsNamed() throws Exception {
    Files.writeString(scratch.resolve("jdk/release"), "JAVA_VERSION=\"1.8.0_392\"\n");

    assertThat(launch("run")).hasLineCount(1).contains("needs Java 17 or newer", "1.8.0");
  }

  @Test
  void theOperatorsCollectorReplacesOurs() throws Exception {
    javaOptions = "-Xmx8g -XX:+UseZGC";

    assertThat(launch("run")).contains("<-Xmx8g><-XX:+UseZGC>").containsOnlyOnce("GC>");
  }

  private String launch(String... arguments) throws IOException, InterruptedException {
    List<String> command = new ArrayList<>(List.of(scratch.resolve("link").toString()));
    command.addAll(List.of(arguments));
    ProcessBuilder builder = new ProcessBuilder(command).redirectErrorStream(true);
    builder.environment().put("JAVA_HOME", scratch.resolve("jdk").toString());
    builder.environment().put("PATH", scratch.resolve("bin") + ":" + System.getenv("PATH"));
    builder.environment().put("HELIOSTAT_JAVA_OPTS", javaOptions);
    Process process = builder.start();
    String said = new String(process.getInputStream().readAllBytes(), UTF_8);
    process.waitFor();
    return said;
  }

  private static void script(Path file, String text) throws IOException {
    Files.createDirectories(file.getParent());
    Files.writeString(file, text);
    Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rwxr-xr-x"));
  }
}
