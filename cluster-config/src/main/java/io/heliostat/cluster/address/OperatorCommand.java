package io.heliostat.cluster.address;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;

/**
 * An operator's {@code acquire} or {@code release} command. It runs without a shell.
 *
 * @param argv empty if there is none
 */
public record OperatorCommand(String action, List<String> argv, String reflector, String node) {
  private static final int OUTPUT_SHOWN = 300;

  /** Runs it to its end. It is killed, with its children, when time is up or it is not wanted. */
  public void run(Duration timeout, BooleanSupplier wanted) throws IOException {
    if (argv.isEmpty()) {
      return;
    }
    ProcessBuilder builder = new ProcessBuilder(argv).redirectErrorStream(true);
    builder
        .environment()
        .putAll(
            Map.of(
                "HELIOSTAT_ACTION",
                action,
                "HELIOSTAT_REFLECTOR",
                reflector,
                "HELIOSTAT_NODE",
                node));
    Process process = builder.start();
    process.getOutputStream().close();
    StringBuilder output = new StringBuilder();
    long begun = System.nanoTime();
    try (InputStream stream = process.getInputStream()) {
      while (!process.waitFor(20, TimeUnit.MILLISECONDS)) {
        collect(stream, output);
        if (!wanted.getAsBoolean()) {
          throw failure("was stopped, as the reflector is being released", output);
        }
        if (System.nanoTime() - begun > timeout.toNanos()) {
          throw failure("did not end within " + timeout.toMillis() + " ms", output);
        }
      }
      collect(stream, output);
      if (process.exitValue() != 0) {
        throw failure("exited with status " + process.exitValue(), output);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw failure("was interrupted", output);
    } finally {
      List<ProcessHandle> children = process.isAlive() ? process.descendants().toList() : List.of();
      process.destroyForcibly();
      children.forEach(ProcessHandle::destroyForcibly);
    }
  }

  /** Never waits for the end of the output: a daemon that the command started may hold it open. */
  private static void collect(InputStream stream, StringBuilder output) throws IOException {
    output.append(new String(stream.readNBytes(stream.available()), StandardCharsets.UTF_8));
    output.delete(0, Math.max(0, output.length() - OUTPUT_SHOWN));
  }

  private IOException failure(String what, StringBuilder output) {
    String said = output.toString().strip();
    return new IOException(
        "the "
            + action
            + " command "
            + argv.get(0)
            + " "
            + what
            + (said.isEmpty() ? "" : ": " + said));
  }
}
