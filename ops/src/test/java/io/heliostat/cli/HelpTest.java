package io.heliostat.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.testing.Needs;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;

class HelpTest {
  private static final List<CommandSpec> COMMANDS = below(CommandTree.whole()).toList();

  private static Stream<CommandSpec> below(CommandLine line) {
    return line.getSubcommands().values().stream()
        .flatMap(each -> Stream.concat(Stream.of(each.getCommandSpec()), below(each)));
  }

  private static String words(CommandSpec command) {
    return command.qualifiedName().substring("heliostat ".length());
  }

  private static String out(String... arguments) {
    StringWriter out = new StringWriter();
    assertThat(Heliostat.execute(new PrintWriter(out), new PrintWriter(out), arguments))
        .as(out.toString())
        .isZero();
    return out.toString();
  }

  @Test
  void everyCommandHasHelpWithoutColourAndWithExamplesIfItRunsAnything() {
    for (CommandSpec command : COMMANDS) {
      assertThat(out((words(command) + " --help").split(" ")))
          .startsWith("Usage: " + command.qualifiedName())
          .contains(command.subcommands().isEmpty() ? "Examples:" : "Commands:")
          .doesNotContain("\u001b");
    }
  }

  @Test
  void everyCommandIsInTheDocsAndHasAManPageWithItsOptions(@TempDir Path folder)
      throws IOException {
    String docs = Files.readString(Needs.projectRoot().resolve("docs/commands.md"));
    out("manual", folder.toString());

    for (CommandSpec command : COMMANDS) {
      assertThat(docs).contains("`" + words(command).split(" ", 2)[0]);
      String page = Files.readString(folder.resolve(command.qualifiedName("-") + ".1"));
      command.options().stream()
          .filter(option -> !option.hidden())
          .forEach(option -> assertThat(page).contains(option.longestName().replace("-", "\\-")));
    }
  }

  @Test
  void bashCompletesCommandsAndFamilies(@TempDir Path folder) throws Exception {
    Path script = Files.writeString(folder.resolve("completion"), out("completion"));
    String complete =
        "source $0; COMP_WORDS=(heliostat $1); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); COMP_LINE=\"heliostat $1\"; _complete_heliostat 2>/dev/null; echo ${COMPREPLY[@]}";

    for (String[] typed : new String[][] {{"show mem", "memory"}, {"watch --family ev", "evpn"}}) {
      Process bash =
          new ProcessBuilder("bash", "-c", complete, script.toString(), typed[0]).start();
      assertThat(bash.getInputStream()).hasContent(typed[1] + "\n");
    }
  }

  @Test
  void colourLeavesColumnsAlignedAndAPeersTextAlone() {
    StringWriter out = new StringWriter();
    Table table = new Table(new PrintWriter(out), Colour::paint, "State", "Info");
    table.row("Idle", "Established");
    table.finish("");

    assertThat(out.toString().lines()).last().isEqualTo("\u001b[31mIdle\u001b[0m   Established");
  }

  @Test
  void everyCommandAboutRoutesHasEveryFilter() {
    List<CommandSpec> filtering =
        COMMANDS.stream().filter(command -> command.findOption("--rd") != null).toList();

    assertThat(filtering)
        .extracting(CommandSpec::name)
        .contains(
            "routes",
            "watch",
            "explain",
            "history",
            "recipients",
            "diff",
            "churn",
            "export",
            "replay",
            "what-if");
    for (CommandSpec command : filtering) {
      assertThat(command.optionsMap())
          .as(words(command))
          .containsKeys(
              "--family",
              "--rt",
              "--community",
              "--as-path",
              "--next-hop",
              "--mac",
              "--vni",
              "--esi",
              "--longer",
              "--peer",
              "--received",
              "--advertised",
              "--best",
              "--rejected");
    }
  }
}
