package io.heliostat.cli;

import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Parameters;

/** Writes the help of every command as roff. picocli's own generator would need Asciidoctor. */
@Command(
    name = "manual",
    description = "Write a man page for each command into a folder.",
    footerHeading = Heliostat.EXAMPLES,
    footer = "  heliostat manual ~/.local/share/man/man1 && man heliostat-show-routes")
@SuppressWarnings("NullAway.Init") // picocli sets the fields
final class Manual implements Callable<Integer> {
  @Parameters(paramLabel = "DIR", description = "Made if it is missing.")
  private Path folder;

  @Override
  public Integer call() throws IOException {
    try {
      Files.createDirectories(folder);
      write(CommandTree.whole().getCommandSpec());
    } catch (FileSystemException e) {
      throw new IOException(
          "cannot write " + e.getFile() + "; name a folder that you may write to", e);
    }
    return 0;
  }

  private void write(CommandSpec command) throws IOException {
    Files.write(folder.resolve(command.qualifiedName("-") + ".1"), page(command));
    for (CommandSpec below : subcommands(command)) {
      write(below);
    }
  }

  private static List<CommandSpec> subcommands(CommandSpec command) {
    return command.subcommands().values().stream()
        .map(CommandLine::getCommandSpec)
        .distinct()
        .toList();
  }

  private static List<String> page(CommandSpec command) {
    String name = command.qualifiedName("-");
    List<String> roff = new ArrayList<>();
    roff.add(
        ".TH %s 1 \"\" \"Heliostat %s\" \"Heliostat Manual\""
            .formatted(text(name.toUpperCase(Locale.ROOT)), Heliostat.version()));
    roff.addAll(List.of(".nh", ".ad l", ".SH NAME", text(name) + " \\- " + text(summary(command))));
    String synopsis =
        command.commandLine().getHelp().synopsis(0).strip().replaceAll("\u001b\\[[0-9;]*m", "");
    roff.addAll(List.of(".SH SYNOPSIS", text(synopsis.replaceAll("\\s+", " ")), ".SH DESCRIPTION"));
    roff.add(
        String.join(
            "\n.PP\n",
            List.of(command.usageMessage().description()).stream().map(Manual::text).toList()));
    if (!subcommands(command).isEmpty()) {
      roff.add(".SH COMMANDS");
      subcommands(command)
          .forEach(
              below ->
                  roff.addAll(
                      List.of(
                          ".TP",
                          ".BR " + text(below.qualifiedName("-")) + " (1)",
                          text(summary(below)))));
    }
    roff.add(".SH OPTIONS");
    command.positionalParameters().forEach(argument -> roff.addAll(entry(argument)));
    command.options().stream()
        .filter(option -> !option.hidden())
        .forEach(option -> roff.addAll(entry(option)));
    if (command.usageMessage().footer().length > 0) {
      roff.addAll(List.of(".SH EXAMPLES", ".nf"));
      List.of(command.usageMessage().footer()).forEach(line -> roff.add(text(line.strip())));
      roff.add(".fi");
    }
    roff.addAll(
        List.of(".SH EXIT STATUS", "0 on success, 1 on failure, and 2 for a wrong command line."));
    if (command.parent() != null) {
      roff.addAll(
          List.of(".SH SEE ALSO", ".BR " + text(command.parent().qualifiedName("-")) + " (1)"));
    }
    return roff;
  }

  private static String summary(CommandSpec command) {
    return command.usageMessage().description()[0];
  }

  private static List<String> entry(ArgSpec argument) {
    String label = "\\fI" + text(argument.paramLabel()) + "\\fR";
    if (argument instanceof OptionSpec option) {
      label =
          "\\fB"
              + text(String.join(", ", option.names()))
              + "\\fR"
              + (option.arity().max() == 0 ? "" : " " + label);
    }
    return List.of(".TP", label, text(String.join(" ", argument.description())));
  }

  /** Keeps roff from taking text for a request, and from making typographic signs of it. */
  private static String text(String plain) {
    String escaped =
        plain
            .replace("%n", " ")
            .replace("%%", "%")
            .replace("\\", "\\e")
            .replace("-", "\\-")
            .replace("'", "\\(aq")
            .replace("~", "\\(ti");
    return escaped.replaceAll("(?m)^\\.", "\\\\&.");
  }
}
