package io.heliostat.cli;

import io.heliostat.config.Literals;
import io.heliostat.feed.FeedSettings;
import io.heliostat.feed.PacedFeed;
import io.heliostat.mrt.MrtReader;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** A period played into a BGP speaker. */
@Command(
    name = "replay",
    description =
        "Play a period into a BGP speaker as an iBGP client: the table at its start, then each change.",
    footerHeading = Heliostat.EXAMPLES,
    footer = {
      "  heliostat audit replay --to 192.0.2.1 --from 03:10 --until 03:15",
      "  heliostat audit replay --to 127.0.0.1:1790 --speed max --session-per-peer"
    })
@SuppressWarnings("NullAway.Init") // picocli sets the fields
final class AuditReplay extends LogCommand {

  @Option(
      names = "--to",
      required = true,
      paramLabel = "ADDRESS[:PORT]",
      description = "The speaker.")
  private String target;

  @Option(
      names = {"--from", "--since"},
      paramLabel = "TIME",
      description = "Default: as far back as the log goes.")
  private @Nullable String from;

  @Option(names = "--until", paramLabel = "TIME", description = "Default: the end of the log.")
  private @Nullable String until;

  @Mixin private RouteOptions.All filters;

  @Option(
      names = "--speed",
      paramLabel = "FACTOR",
      description = "Times the original pace, or max (default 1).")
  private String speed = "1";

  @Option(names = "--as", paramLabel = "AS", description = "Its AS and ours (default 65000).")
  private String as = "65000";

  @Option(
      names = "--source",
      paramLabel = "ADDRESS",
      description = "Our address (default 127.0.0.99 on loopback, else the kernel's choice).")
  private @Nullable String source;

  @Option(
      names = "--session-per-peer",
      description = "Give each recorded peer a session, from our address and those after it.")
  private boolean perPeer;

  @Option(names = "--exit", description = "End the sessions, and so their routes, when done.")
  private boolean exit;

  @Override
  void inquire() throws IOException {
    if (!speed.matches("max|(?=.*[1-9])\\d{1,9}(\\.\\d{1,3})?")) {
      throw misuse("--speed is max or a number above zero, not '" + speed + "'");
    }
    FeedSettings settings =
        new FeedSettings(
            parse("--to", target, text -> Literals.socket(text, Literals.BGP_PORT)),
            source == null ? null : parse("--source", source, Literals::address),
            parse("--as", as, Literals::asNumber),
            0);
    Map<String, String> parameters = filters.parameters();
    if (parameters.containsKey("advertised_to")) {
      throw misuse(
          "replay plays paths as they were received; 'audit export --advertised PEER' lists what a peer was sent");
    }
    putTime(parameters, "from", from);
    putTime(parameters, "to", until);
    parameters.put("with_table", "true");
    try (PacedFeed feed = new PacedFeed(settings, perPeer, this::say)) {
      Runtime.getRuntime().addShutdownHook(new Thread(feed::close, "replay-interrupt"));
      if (!feed.carriesAllPaths()
          && !parameters.containsKey("received_from")
          && !parameters.containsKey("rejected")) {
        parameters.put("best", "true");
        say("The speaker takes one path a prefix, so it gets the winners.");
      }
      play(feed, parameters);
      if (exit) {
        feed.finish();
      } else {
        say("The session stays up so that the routes stay. Ctrl-C ends it.");
        out().flush();
        feed.awaitEnd();
      }
    }
  }

  /** Through a file, so that a slow replay holds nothing on the node. */
  private void play(PacedFeed feed, Map<String, String> parameters) throws IOException {
    Path file = Files.createTempFile("heliostat-replay", ".mrt");
    file.toFile().deleteOnExit();
    try {
      try (OutputStream out = Files.newOutputStream(file)) {
        download("audit/mrt/updates", parameters, out);
      }
      if (Files.size(file) == 0) {
        throw new IOException("that period has no routes to play");
      }
      List<String> summary;
      try (MrtReader reader = MrtReader.open(file);
          ProgressBar bar = progressBar(Files.size(file))) {
        summary =
            feed.play(
                reader,
                speed.equals("max") ? Double.POSITIVE_INFINITY : Double.parseDouble(speed),
                time -> bar.show(reader.fileBytesRead(), time.toString()));
      }
      summary.forEach(this::say);
    } finally {
      Files.deleteIfExists(file);
    }
  }
}
