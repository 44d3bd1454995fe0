package io.heliostat.cluster;

import io.heliostat.actor.Daemons;
import io.heliostat.cluster.quorum.Memory;
import io.heliostat.store.Durably;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** Keeps a node's {@link Memory} in {@code cluster.json}. A slow or full disk delays no vote. */
final class StateFile implements AutoCloseable {
  private static final int VERSION = 1;
  private static final String ALARM = "state-file";
  private static final String DAMAGED = "state-file-damaged";

  record Stored(int version, Memory memory) {}

  private final Path file;
  private final Alarms alarms;
  private final ExecutorService writer = Daemons.single("cluster-state");
  private volatile Memory wanted = Memory.EMPTY;
  private volatile Memory written = Memory.EMPTY;
  private final AtomicBoolean busy = new AtomicBoolean();
  private volatile @Nullable Path aside;
  private long retryAt;

  StateFile(Path folder, Alarms alarms) {
    this.file = folder.resolve("cluster.json");
    this.alarms = alarms;
  }

  /** A damaged file is set aside: the other nodes and the wall clock supply what it held. */
  Memory read() {
    if (!Files.exists(file)) {
      return Memory.EMPTY;
    }
    try {
      var tree = Json.MAPPER.readTree(file.toFile());
      int version = tree.path("version").asInt();
      if (version > VERSION) {
        throw new IllegalStateException(
            file
                + " has version "
                + version
                + ", from a later release; this one reads version "
                + VERSION);
      }
      Stored stored = Json.MAPPER.treeToValue(tree, Stored.class);
      if (stored == null) {
        throw new IOException("it is empty");
      }
      return stored.memory();
    } catch (IOException e) {
      alarms.raise(
          DAMAGED,
          "%s is unreadable (%s); check which nodes are drained. %s"
              .formatted(file, e.getMessage(), setAside()));
      return Memory.EMPTY;
    }
  }

  private String setAside() {
    try {
      aside = Durably.setAside(file);
      return "It is set aside as " + aside + "; this alarm ends when that is moved away";
    } catch (IOException e) {
      return "It could not be set aside: " + e.getMessage();
    }
  }

  /** Writes in the background if the memory has changed or the last write failed. */
  void keep(Memory memory, long now) {
    boolean changed = !memory.equals(wanted);
    wanted = memory;
    boolean work = !memory.equals(written) || aside != null;
    if (work && (changed || now >= retryAt) && busy.compareAndSet(false, true)) {
      retryAt = now + 1_000;
      writer.execute(this::write);
    }
  }

  /** Whether the disk has all that it was given, or has failed and raised the alarm. */
  boolean settled() {
    return wanted.equals(written) || alarms.isRaised(ALARM);
  }

  private void write() {
    try {
      for (Memory memory = wanted; !memory.equals(written); memory = wanted) {
        Files.createDirectories(file.toAbsolutePath().getParent());
        Path fresh = file.resolveSibling("cluster.json.new");
        Files.write(fresh, Json.MAPPER.writeValueAsBytes(new Stored(VERSION, memory)));
        Durably.move(fresh, file);
        written = memory;
      }
      alarms.clear(ALARM);
      Path kept = aside;
      if (kept != null && Files.notExists(kept)) {
        aside = null;
        alarms.clear(DAMAGED);
      }
    } catch (IOException e) {
      alarms.raise(ALARM, "cannot write " + file + ": " + e.getMessage());
    } finally {
      busy.set(false);
    }
  }

  @Override
  public void close() {
    writer.execute(this::write);
    Daemons.finish(writer);
  }
}
