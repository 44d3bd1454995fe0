package io.heliostat.cli;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.ScopeType;

/** Builds picocli's model of the commands. All of it takes longer than a {@code show} itself. */
final class CommandTree {
  private CommandTree() {}

  static CommandLine whole() {
    return new CommandLine(new Heliostat());
  }

  /** Only the command that the arguments begin with, or all if they name none. */
  static CommandLine leadingTo(String... arguments) {
    List<String> names = new ArrayList<>(List.of("heliostat"));
    Class<?> command = Heliostat.class;
    for (String word : arguments) {
      Class<?> below = subcommand(command, word);
      if (below == null) {
        break;
      }
      command = below;
      names.add(word);
    }
    if (names.size() == 1) {
      return whole();
    }
    CommandLine line = new CommandLine(command);
    for (int i = names.size() - 1; i > 0; i--) {
      line =
          new CommandLine(CommandSpec.create().name(names.get(i - 1)))
              .addSubcommand(names.get(i), line);
    }
    line.getCommandSpec()
        .addOption(
            OptionSpec.builder("-h", "--help")
                .usageHelp(true)
                .scopeType(ScopeType.INHERIT)
                .description("Show this help.")
                .build());
    return line;
  }

  private static @Nullable Class<?> subcommand(Class<?> command, String name) {
    for (Class<?> below : command.getAnnotation(Command.class).subcommands()) {
      if (below.getAnnotation(Command.class).name().equals(name)) {
        return below;
      }
    }
    return null;
  }
}
