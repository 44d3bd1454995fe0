package io.heliostat.store;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;

/** Deals with the damage in one database's files. It changes none that has not been kept. */
final class Mender {
  /** Keeps a database as it was found. */
  interface Keeper {
    /** For a database that is only read, or is being made. */
    Keeper NONE = (reason, files) -> false;

    /** Returns whether these files, which are about to be changed or deleted, are safe. */
    boolean keep(String reason, List<Path> files);
  }

  /** A search reads every table, so those that mend nothing get a tenth of the time. */
  private static final int REST_PER_SEARCH = 9;

  private final Path folder;
  private final Keeper keeper;
  private volatile List<Path> suspects = List.of();
  private volatile boolean symptom;
  private volatile Runnable afterMending = () -> {};
  private volatile long mendedAt = System.nanoTime();
  private long nextSearchAt = mendedAt;

  Mender(Path folder, Keeper keeper) {
    this.folder = folder;
    this.keeper = keeper;
  }

  void afterMending(Runnable action) {
    afterMending = action;
  }

  /** For damage that LevelDB has passed on. The Java library checks no table as it reads. */
  void report(String what) {
    keeper.keep(what, List.of());
    symptom = true;
  }

  boolean hasSymptom() {
    return symptom;
  }

  /**
   * Searches the tables, and has the database opened afresh if one is damaged.
   *
   * @return whether any has been mended since that time, of {@link System#nanoTime}
   */
  synchronized boolean search(long since, Runnable reopen) {
    long start = System.nanoTime();
    if (mendedAt - since <= 0 && start - nextSearchAt >= 0) {
      symptom = false;
      try {
        suspects = TableFiles.damaged(folder, table -> true);
        if (!suspects.isEmpty()) {
          reopen.run();
        }
      } catch (IOException cannotLook) {
        return false;
      } finally {
        long end = System.nanoTime();
        nextSearchAt = mendedAt - start > 0 ? end : end + REST_PER_SEARCH * (end - start);
      }
    }
    return mendedAt - since > 0;
  }

  /** For the closed database, before it is opened. */
  void prepare() throws IOException {
    Inspection.findDamage(folder).ifPresent(found -> keeper.keep(found.what(), found.files()));
    Catalogue torn = Catalogue.read(folder).filter(Catalogue::isTorn).orElse(null);
    if (torn != null) {
      torn.update(List.of());
    }
    List<Path> damaged =
        suspects.isEmpty() ? suspects : TableFiles.damaged(folder, suspects::contains);
    suspects = List.of();
    String names =
        damaged.stream().map(table -> table.toFile().getName()).collect(Collectors.joining(", "));
    if (!damaged.isEmpty() && keeper.keep("bad blocks in " + names, damaged)) {
      TableFiles.mend(folder, damaged);
      mendedAt = System.nanoTime();
      afterMending.run();
    }
  }
}
