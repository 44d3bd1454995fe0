package io.heliostat.cli;

import io.heliostat.config.Literals;
import io.heliostat.feed.Feed;
import io.heliostat.feed.FeedSession;
import io.heliostat.feed.FeedSettings;
import io.heliostat.mrt.MrtReader;
import io.heliostat.net.Addresses;
import java.io.IOException;
import java.io.PrintWriter;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code heliostat feed}. */
@Command(
    name = "feed",
    description = "Play an MRT file into a BGP speaker, as an iBGP client.",
    sortOptions = false,
    footerHeading = Heliostat.EXAMPLES,
    footer = {
      "  heliostat feed updates.gz         into 'heliostat run' on this machine",
      "  heliostat feed rib.bz2 --to 192.0.2.1 --as 64512 --peer 198.51.100.7"
    })
final class FeedCommand implements Callable<Integer> {

  @Spec CommandSpec spec = CommandSpec.create();

  @Parameters(paramLabel = "FILE", description = "A table dump or updates; plain, gzip or bzip2.")
  Path file = Path.of("");

  @Option(
      names = "--to",
      paramLabel = "ADDRESS[:PORT]",
      description = "The speaker (default 127.0.0.1:1179). Without a port, 179.")
  String to = "127.0.0.1:1179";

  @Option(
      names = "--from",
      paramLabel = "ADDRESS",
      description = "Our address (default 127.0.0.99 on loopback, else the kernel's choice).")
  @Nullable String from;

  @Option(names = "--as", paramLabel = "AS", description = "Its AS and ours (default 65000).")
  String as = "65000";

  @Option(
      names = "--router-id",
      paramLabel = "ID",
      description = "Our BGP identifier (default our IPv4 address).")
  @Nullable String routerId;

  @Option(names = "--peer", paramLabel = "ADDRESS", description = "Play only this recorded peer.")
  @Nullable String peer;

  @Option(names = "--exit", description = "End the session, and so its routes, when done.")
  boolean exit;

  @Override
  public Integer call() throws IOException {
    FeedSettings settings =
        new FeedSettings(
            parse("--to", to, text -> Literals.socket(text, Literals.BGP_PORT)),
            from == null ? null : parse("--from", from, Literals::address),
            parse("--as", as, Literals::asNumber),
            routerId == null ? 0 : parse("--router-id", routerId, Literals::identifier));
    InetAddress onlyPeer = peer == null ? null : parse("--peer", peer, Literals::address);
    PrintWriter out = spec.commandLine().getOut();
    try (MrtReader reader = MrtReader.open(file);
        FeedSession session = FeedSession.open(settings)) {
      Runtime.getRuntime().addShutdownHook(new Thread(session::close, "feed-interrupt"));
      out.printf("Feeding %s from %s.%n", Addresses.format(settings.target()), session.source());
      out.flush();
      play(reader, onlyPeer, session, out);
      if (exit) {
        session.finish();
        return 0;
      }
      out.println("The session stays up so that the routes stay. Ctrl-C ends it.");
      out.flush();
      Optional<String> failure = session.awaitEnd();
      if (failure.isPresent()) {
        throw new IOException(failure.get());
      }
      return 0;
    }
  }

  private void play(
      MrtReader reader, @Nullable InetAddress onlyPeer, FeedSession session, PrintWriter out)
      throws IOException {
    Feed.Result result;
    try (ProgressBar bar = new ProgressBar(out, ProgressBar.onTerminal(), Files.size(file))) {
      result =
          Feed.play(
              reader,
              onlyPeer,
              session,
              sent ->
                  bar.show(reader.fileBytesRead(), String.format(Locale.ROOT, "%,d routes", sent)));
    }
    if (onlyPeer != null && !result.peers().contains(Addresses.format(onlyPeer))) {
      throw new IOException(
          "%s has no routes from %s; its peers are: %s"
              .formatted(file, Addresses.format(onlyPeer), String.join(" ", result.peers())));
    }
    result.summary().forEach(out::println);
    reader.earlyEnd().ifPresent(where -> out.println("Note: " + where + "."));
    out.flush();
    if (result.changes() == 0) {
      throw new IOException(file + " holds no routes that could be sent");
    }
  }

  private <T> T parse(String option, String text, Function<String, T> parser) {
    return OptionText.parse(spec, option, text, parser);
  }
}
