package io.heliostat.rib;

import com.google.common.base.Throwables;
import com.google.common.util.concurrent.Uninterruptibles;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.FutureTask;
import java.util.function.Predicate;

/** How many partitions a table has, and the threads that help its own to work on them. */
public record Crew(int partitions, Executor helpers) {
  public static final Crew ALONE = new Crew(1, Runnable::run);

  /** Runs a step on every item at once, waits for all, and tells whether any gave true. */
  @CanIgnoreReturnValue
  public <T> boolean any(List<T> items, Predicate<T> step) {
    if (items.size() == 1) {
      return step.test(items.get(0));
    }
    List<FutureTask<Boolean>> tasks = new ArrayList<>(items.size());
    for (T item : items) {
      tasks.add(new FutureTask<>(() -> step.test(item)));
    }
    tasks.subList(1, tasks.size()).forEach(helpers::execute);
    // A task runs once, so this thread takes whatever no helper has begun.
    tasks.forEach(FutureTask::run);
    boolean any = false;
    for (FutureTask<Boolean> task : tasks) {
      try {
        any |= Objects.requireNonNull(Uninterruptibles.getUninterruptibly(task));
      } catch (ExecutionException e) {
        Throwables.throwIfUnchecked(Throwables.getRootCause(e));
        throw new IllegalStateException(e);
      }
    }
    return any;
  }
}
