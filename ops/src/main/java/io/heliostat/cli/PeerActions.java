package io.heliostat.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands about one peer, on whichever nodes have its sessions. */
@SuppressWarnings("NullAway.Init") // picocli sets the fields
final class PeerActions {
  private PeerActions() {}

  /** Which sessions a command is about. */
  static final class Choice {
    @Parameters(index = "0", paramLabel = "PEER", description = "The peer's address.")
    private String address = "";

    @Option(
        names = "--reflector",
        paramLabel = "NAME",
        description = "Only its session with this reflector, not those with all.")
    private @Nullable String reflector;

    Map<String, String> parameters() {
      Map<String, String> parameters = new LinkedHashMap<>(Map.of("address", address));
      parameters.compute("reflector", (name, none) -> reflector);
      return parameters;
    }
  }

  @Command(
      name = "clear",
      description = {
        "Reset a peer's sessions, or have routes sent again.",
        "A hard clear drops the peer's routes despite graceful restart, and ends the pause after a prefix limit."
      },
      footerHeading = Heliostat.EXAMPLES,
      footer = {
        "  heliostat clear 10.0.0.7 --reflector rr1     end that session",
        "  heliostat clear 10.0.0.7 soft in             ask the peer for its routes again",
        "  heliostat clear 10.0.0.7 soft out            send it ours again"
      })
  static final class Clear extends ApiCommand {
    @Mixin private Choice peer;

    @Parameters(
        index = "1..*",
        arity = "0..2",
        paramLabel = "HOW",
        description = "hard (the default), graceful, soft in, soft out, or soft for both.")
    private List<String> how = new ArrayList<>();

    @Override
    void execute() throws IOException {
      String words = String.join(" ", how).replace('-', ' ');
      switch (words) {
        case "", "hard" -> clear("hard", "Cleared %s on %s (node %s).");
        case "graceful" ->
            clear(
                "graceful",
                "Cleared %s on %s (node %s). Its routes are kept, unless it returns without the F bit.");
        case "soft in", "in" -> softIn();
        case "soft out", "out" -> softOut();
        case "soft" -> {
          softOut();
          softIn();
        }
        default ->
            throw misuse("'" + words + "' is none of hard, graceful, soft, soft in and soft out");
      }
    }

    private void softIn() throws IOException {
      clear("soft-in", "Asked %s on %s (node %s) for its routes again.");
    }

    private void softOut() throws IOException {
      clear("soft-out", "Sending %s on %s (node %s) its routes again.");
    }

    private void clear(String mode, String report) throws IOException {
      Map<String, String> parameters = peer.parameters();
      parameters.put("mode", mode);
      post(
          "clear",
          parameters,
          done ->
              say(
                  report.formatted(
                      done.text("address"), done.text("reflector"), done.text("node"))));
    }
  }

  @Command(
      name = "disable",
      description = {
        "Shut a peer's sessions down, and refuse it until it is enabled.",
        "That holds on every node, through failover, reload and restart."
      },
      footerHeading = Heliostat.EXAMPLES,
      footer = "  heliostat disable 10.0.0.7 --message 'line card swap, back by 04:00'")
  static final class Disable extends ApiCommand {
    private static final int SAFE_MESSAGE_BYTES = 128;
    @Mixin private Choice peer;

    @Option(
        names = {"-m", "--message"},
        paramLabel = "TEXT",
        description =
            "For the peer's log (RFC 9003); up to 255 bytes, though older routers show only 128.")
    private String message = "";

    @Override
    void execute() throws IOException {
      Map<String, String> parameters = peer.parameters();
      parameters.put("message", message);
      if (message.getBytes(UTF_8).length > SAFE_MESSAGE_BYTES) {
        warn(
            "warning: a router from before RFC 9003 shows no message of over "
                + SAFE_MESSAGE_BYTES
                + " bytes");
      }
      post("disable", parameters, done -> report(this, "Disabled", done));
    }
  }

  @Command(
      name = "enable",
      description = "Let a disabled peer come up again.",
      footerHeading = Heliostat.EXAMPLES,
      footer = "  heliostat enable 10.0.0.7")
  static final class Enable extends ApiCommand {
    @Mixin private Choice peer;

    @Override
    void execute() throws IOException {
      post("enable", peer.parameters(), done -> report(this, "Enabled", done));
    }
  }

  private static void report(ApiCommand command, String verb, JsonObject done) {
    command.say(
        verb
            + " "
            + done.text("address")
            + " on "
            + done.text("reflector", "every reflector")
            + ".");
    if (!done.flag("stored")) {
      command.warn(
          "warning: the node's disk is failing, so a restart may undo this; see 'show alarms'");
    }
    for (String node : done.texts("unconfirmed")) {
      command.warn(
          "warning: node " + node + " did not answer, and will follow once it is in touch");
    }
  }
}
