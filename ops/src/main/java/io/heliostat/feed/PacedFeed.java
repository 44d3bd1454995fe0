package io.heliostat.feed;

import com.google.common.net.InetAddresses;
import com.google.common.util.concurrent.Uninterruptibles;
import io.heliostat.mrt.MrtReader;
import io.heliostat.mrt.MrtRecord;
import io.heliostat.net.Addresses;
import io.heliostat.net.Bytes;
import java.io.IOException;
import java.net.InetAddress;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;

/** Plays recorded updates at their own pace or faster, on one session or on one for each peer. */
public final class PacedFeed implements AutoCloseable {
  private static final int SEND_BYTES = 32 << 10;

  private record Line(FeedSession session, Playback playback) {
    void send() throws IOException {
      if (!playback.messages().isEmpty()) {
        session.send(playback.messages());
        playback.messages().clear();
      }
    }
  }

  private final FeedSettings settings;
  private final boolean perPeer;
  private final Consumer<String> news;
  private final List<Line> lines = new CopyOnWriteArrayList<>();
  private final Map<InetAddress, Line> byPeer = new HashMap<>();

  /**
   * Opens the first session. With {@code perPeer}, each further one comes from the next address.
   */
  public PacedFeed(FeedSettings settings, boolean perPeer, Consumer<String> news)
      throws IOException {
    this.settings = settings;
    this.perPeer = perPeer;
    this.news = news;
    open(settings);
  }

  private void open(FeedSettings next) throws IOException {
    FeedSession session = FeedSession.open(next);
    lines.add(new Line(session, new Playback(session.terms(), null)));
  }

  /** Whether the speaker can be given every peer's path, and not just the winner. */
  public boolean carriesAllPaths() {
    Terms terms = lines.get(0).session.terms();
    return perPeer || terms.pathIds().containsAll(terms.families());
  }

  private Line lineOf(InetAddress peer) throws IOException {
    Line line = perPeer ? byPeer.get(peer) : lines.get(0);
    if (line == null) {
      if (!byPeer.isEmpty()) {
        InetAddress source =
            InetAddresses.increment(Addresses.parse(lines.get(lines.size() - 1).session.source()));
        open(
            new FeedSettings(
                settings.target(), source, settings.as(), lines.size() + firstIdentifier()));
      }
      line = lines.get(lines.size() - 1);
      byPeer.put(peer, line);
      news.accept(Addresses.format(peer) + " is played from " + line.session.source() + ".");
    }
    return line;
  }

  private int firstIdentifier() {
    byte[] source = Addresses.bytes(lines.get(0).session.source());
    return source.length == 4 ? Bytes.i32(source, 0) : Addresses.identifier("127.0.0.99");
  }

  /**
   * Returns what was sent, as lines for an operator, once every session has had End-of-RIB.
   *
   * @param speed how many times faster than it happened; infinite for no pauses
   */
  public List<String> play(MrtReader file, double speed, Consumer<Instant> progress)
      throws IOException {
    Instant first = null;
    long startNanos = System.nanoTime();
    for (MrtRecord record = file.next(); record != null; record = file.next()) {
      if (record instanceof MrtRecord.BgpMessage message) {
        first = first == null ? message.time() : first;
        long dueNanos = (long) (Duration.between(first, message.time()).toNanos() / speed);
        if (dueNanos > System.nanoTime() - startNanos) {
          sendAll();
          Uninterruptibles.sleepUninterruptibly(
              Duration.ofNanos(dueNanos - (System.nanoTime() - startNanos)));
        }
        Line line = lineOf(message.peer().address());
        line.playback.play(message);
        if (line.playback.messages().size() >= SEND_BYTES) {
          line.send();
        }
        progress.accept(message.time());
      }
    }
    lines.forEach(line -> line.playback.end());
    sendAll();
    return lines.stream().flatMap(line -> line.playback.summary().stream()).toList();
  }

  private void sendAll() throws IOException {
    for (Line line : lines) {
      line.send();
    }
  }

  /** Ends the sessions once the speaker has read everything. */
  public void finish() throws IOException {
    for (Line line : lines) {
      line.session.finish();
    }
  }

  /** Waits for the sessions to end, and throws if the speaker ended one. */
  public void awaitEnd() throws IOException {
    for (Line line : lines) {
      Optional<String> failure = line.session.awaitEnd();
      if (failure.isPresent()) {
        throw new IOException(failure.get());
      }
    }
  }

  @Override
  public void close() {
    lines.forEach(line -> line.session.close());
  }
}
