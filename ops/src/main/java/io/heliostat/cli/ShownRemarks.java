package io.heliostat.cli;

import io.heliostat.audit.Remarks;
import java.io.PrintWriter;
import java.util.HashSet;
import java.util.Set;

/** Shows the remarks of work that the command line does itself. */
final class ShownRemarks implements Remarks {
  private final PrintWriter err;
  private final ProgressBar bar;
  private final Set<String> said = new HashSet<>();

  ShownRemarks(PrintWriter err, ProgressBar bar) {
    this.err = err;
    this.bar = bar;
  }

  @Override
  public void incomplete(String why) {
    print("INCOMPLETE: " + why);
  }

  @Override
  public void notice(String text) {
    print("Note: " + text);
  }

  private void print(String line) {
    if (said.add(line)) {
      bar.close();
      err.println(Terminal.escape(line));
    }
  }

  @Override
  public void progress(String step, double done) {
    bar.show((long) (100 * done), step);
  }
}
