package io.heliostat.lab;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;

/** A process that a test started. It cannot outlive the test's JVM, however that ends. */
final class Program {
  // The kernel sends the parent-death signal when the starting thread ends, so one thread that
  // lasts as long as the JVM starts them all.
  private static final Executor PARENT =
      Executors.newSingleThreadExecutor(
          task -> {
            Thread thread = new Thread(task, "lab-parent");
            thread.setDaemon(true);
            return thread;
          });
  private static final int PATIENCE_SECONDS = 180;

  private final List<String> command;
  private final Process process;
  private final Path output;

  /** Starts a command and appends all that it prints to {@code output}. */
  Program(List<String> command, Path output) {
    this.command = command;
    this.output = output;
    List<String> words = new ArrayList<>(List.of("setpriv", "--pdeathsig", "KILL"));
    words.addAll(command);
    ProcessBuilder builder =
        new ProcessBuilder(words)
            .directory(output.getParent().toFile())
            .redirectErrorStream(true)
            .redirectOutput(ProcessBuilder.Redirect.appendTo(output.toFile()));
    process = CompletableFuture.supplyAsync(() -> start(builder), PARENT).join();
  }

  private static Process start(ProcessBuilder builder) {
    try {
      return builder.start();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  long pid() {
    return process.pid();
  }

  boolean alive() {
    return process.isAlive();
  }

  String output() {
    return Text.read(output);
  }

  List<String> lines() {
    return Text.wholeLines(output);
  }

  /** Waits for the end and returns the exit status. */
  int exitStatus() {
    try {
      if (!process.waitFor(PATIENCE_SECONDS, TimeUnit.SECONDS)) {
        process.destroyForcibly();
        throw new AssertionError(command + " did not end:\n" + output());
      }
      return process.exitValue();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new AssertionError("interrupted while waiting for " + command, e);
    }
  }

  /** Waits for a successful end and returns what was printed. */
  String result() {
    int status = exitStatus();
    if (status != 0) {
      throw new AssertionError(command + " ended with " + status + ":\n" + output());
    }
    return output();
  }

  /** Sends a signal by name, such as {@code STOP}. */
  void signal(String name) {
    new Program(List.of("kill", "-" + name, Long.toString(pid())), output).result();
  }

  /** {@code kill -9}, with its children. */
  void kill() {
    List<ProcessHandle> children = process.descendants().toList();
    process.destroyForcibly();
    children.forEach(ProcessHandle::destroyForcibly);
    exitStatus();
  }
}
