package io.heliostat.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.heliostat.transport.Ports;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A real node in a process of its own, as signals and exit statuses need one. */
class RunTest {
  private static final Duration PATIENCE = Duration.ofMinutes(2);

  @TempDir Path folder;
  private final List<Process> processes = new ArrayList<>();
  private Path file;
  private final int apiPort = Ports.free();

  @BeforeEach
  void writeFile() throws IOException {
    String text =
        """
          heliostat {
            as = 65000
            api.listen = "127.0.0.1:%d"
            reflectors.rr1 { router-id = 10.0.0.1, listen = "127.0.0.1:%d" }
            peer-groups.clients.ranges = [127.0.0.0/8]
          }
          """;
    file = Files.writeString(folder.resolve("rr.conf"), text.formatted(apiPort, Ports.free()));
  }

  @AfterEach
  void endProcesses() throws InterruptedException {
    for (Process process : processes) {
      process.destroyForcibly().waitFor();
    }
  }

  @Test
  void reloadsOnSighupSurvivesAWrongFileAndExitsCleanlyOnSigterm() throws Exception {
    Process node = run();
    awaitOutput("show peers --api http://127.0.0.1:" + apiPort);

    signal("HUP", node);
    awaitOutput("reloaded");
    Files.writeString(file, Files.readString(file).replace("ranges", "rnages"));
    signal("HUP", node);
    awaitOutput("nothing has changed");
    signal("TERM", node);

    assertThat(exitStatus(node)).isZero();
    assertThat(output()).contains("did you mean 'ranges'?").doesNotContain("Exception");
  }

  @Test
  void aBusyApiPortIsOneLineAndLeavesTheStoreAlone() throws Exception {
    try (ServerSocket busy = new ServerSocket(apiPort, 1, InetAddress.getLoopbackAddress())) {
      assertThat(exitStatus(run())).isEqualTo(1);
      assertThat(output()).hasLineCount(1).contains(busy.getLocalPort() + ": the port is in use");
    }
    assertThat(folder.resolve("data")).doesNotExist();
  }

  private Process run() throws IOException {
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    String classes = System.getProperty("java.class.path");
    // Whatever runs the tests may ignore SIGHUP, as nohup does, and the JVM would inherit that.
    Process process =
        new ProcessBuilder(
                "env",
                "--default-signal",
                java,
                "-XX:TieredStopAtLevel=1",
                "-cp",
                classes,
                Heliostat.class.getName(),
                "run",
                "--config",
                file.toString())
            .redirectErrorStream(true)
            .redirectOutput(folder.resolve("output").toFile())
            .start();
    processes.add(process);
    return process;
  }

  private String output() throws IOException {
    return Files.readString(folder.resolve("output"));
  }

  private void awaitOutput(String text) {
    await().atMost(PATIENCE).untilAsserted(() -> assertThat(output()).contains(text));
  }

  private static void signal(String name, Process process)
      throws IOException, InterruptedException {
    assertThat(
            exitStatus(
                new ProcessBuilder("sh", "-c", "kill -" + name + " " + process.pid()).start()))
        .isZero();
  }

  private static int exitStatus(Process process) throws InterruptedException {
    assertThat(process.waitFor(PATIENCE.toSeconds(), TimeUnit.SECONDS)).isTrue();
    return process.exitValue();
  }
}
