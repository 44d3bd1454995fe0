package io.heliostat.cli;

import java.util.concurrent.Callable;
import picocli.AutoComplete;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** The shell's completion script, made from the commands themselves. */
@Command(
    name = "completion",
    description = "Print the completion script for bash and zsh.",
    footerHeading = Heliostat.EXAMPLES,
    footer = "  source <(heliostat completion)")
@SuppressWarnings("NullAway.Init") // picocli sets the fields
final class Completion implements Callable<Integer> {
  @Spec private CommandSpec spec;

  @Override
  public Integer call() {
    spec.commandLine().getOut().print(AutoComplete.bash("heliostat", CommandTree.whole()));
    return 0;
  }
}
