package io.heliostat.store;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;

/** Moves a damaged database out of the way, so that the node can start. It deletes nothing. */
record Quarantine(Alarms alarms) {
  /** Faults of the machine, which say nothing against the files. Both libraries give only text. */
  private static final Pattern CIRCUMSTANCE =
      Pattern.compile(
          "(?i)disk is full|no space|quota|permission|not permitted|read-only|too many open|cannot allocate"
              + "|cannot be reached|\\block\\b");

  /** Throws the failure unless it was one of the files, and they could be moved. */
  void takeIfDamaged(Path folder, StoreException failure) {
    String reason = String.valueOf(failure.getMessage());
    // The folder's own name may hold any of those words.
    if (!Files.isDirectory(folder)
        || CIRCUMSTANCE.matcher(reason.replace(folder.toString(), "")).find()) {
      throw failure;
    }
    Path aside =
        folder.resolveSibling(folder.getFileName() + ".damaged-" + System.currentTimeMillis());
    try {
      Files.move(folder, aside);
    } catch (IOException e) {
      failure.addSuppressed(e);
      throw failure;
    }
    alarms.raiseWhile(
        aside.toString(),
        "%s was damaged (%s) and is set aside as %s; the node runs without what it held, and this alarm ends when that folder is moved away"
            .formatted(folder.getFileName(), reason, aside),
        () -> Files.exists(aside));
  }
}
