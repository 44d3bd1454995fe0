package io.heliostat.cli;

import java.io.IOException;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** The commands that change a running node or its cluster. */
final class Actions {
  private Actions() {}

  @Command(
      name = "reload",
      description = {
        "Make a node read its configuration file again.",
        "Nothing changes if the file has an error. SIGHUP does the same. In a cluster, reload each node."
      },
      footerHeading = Heliostat.EXAMPLES,
      footer = "  heliostat check --config heliostat.conf && heliostat reload")
  static final class Reload extends ApiCommand {
    @Override
    void execute() throws IOException {
      post("reload", Map.of(), this::print);
    }

    private void print(JsonObject outcome) {
      outcome.texts("warnings").forEach(line -> err().println("warning: " + Terminal.escape(line)));
      say(outcome.texts("changes").isEmpty() ? "Reloaded; nothing changed." : "Reloaded:");
      outcome.texts("changes").forEach(change -> say("  " + change));
    }
  }

  @Command(
      name = "move",
      description = "Hand a floating reflector over to another node.",
      footerHeading = Heliostat.EXAMPLES,
      footer = "  heliostat move rr1 b --api 127.0.0.1:8181")
  static final class Move extends ApiCommand {
    @Parameters(index = "0", paramLabel = "REFLECTOR", description = "A floating reflector.")
    private String reflector = "";

    @Parameters(index = "1", paramLabel = "NODE", description = "One of its candidates.")
    private String node = "";

    @Override
    void execute() throws IOException {
      post(
          "move",
          Map.of("reflector", reflector, "node", node),
          done -> say("Node " + node + " serves " + reflector + "."));
    }
  }

  @Command(
      name = "drain",
      description = "Move a node's floating reflectors away, and keep them away.",
      footerHeading = Heliostat.EXAMPLES,
      footer = "  heliostat drain a --api 127.0.0.1:8181")
  static final class Drain extends ApiCommand {
    @Parameters(paramLabel = "NODE", description = "The node to drain.")
    private String node = "";

    @Override
    void execute() throws IOException {
      post(
          "drain",
          Map.of("node", node),
          done -> say("Node " + node + " is drained; its pinned reflectors go on serving."));
    }
  }

  @Command(
      name = "undrain",
      description = "Let a drained node take floating reflectors again.",
      footerHeading = Heliostat.EXAMPLES,
      footer = "  heliostat undrain a && heliostat move rr1 a")
  static final class Undrain extends ApiCommand {
    @Parameters(paramLabel = "NODE", description = "A drained node.")
    private String node = "";

    @Override
    void execute() throws IOException {
      post(
          "undrain",
          Map.of("node", node),
          done -> say("Node " + node + " may take reflectors again; none moves back by itself."));
    }
  }
}
