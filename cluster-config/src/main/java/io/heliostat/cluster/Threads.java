package io.heliostat.cluster;

import com.google.common.util.concurrent.MoreExecutors;
import java.time.Duration;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;

/** The cluster's own threads, which no routing work can occupy. */
final class Threads {
  private Threads() {}

  static ScheduledExecutorService single(String name) {
    return Executors.newSingleThreadScheduledExecutor(
        task -> {
          Thread thread = new Thread(task, name);
          thread.setDaemon(true);
          return thread;
        });
  }

  /** Lets queued work end, for a few seconds at most. */
  static void finish(ExecutorService executor) {
    MoreExecutors.shutdownAndAwaitTermination(executor, Duration.ofSeconds(10));
  }
}
