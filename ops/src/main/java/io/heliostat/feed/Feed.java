package io.heliostat.feed;

import io.heliostat.mrt.MrtReader;
import io.heliostat.mrt.MrtRecord;
import java.io.IOException;
import java.net.InetAddress;
import java.util.List;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** Plays a file into a session, as fast as the speaker reads. */
public final class Feed {
  private static final int SEND_BYTES = 32 << 10;
  private static final int RECORDS_PER_REPORT = 1024;

  /**
   * How it went.
   *
   * @param changes the announcements and withdrawals sent
   * @param peers the addresses of the recorded peers that had routes
   * @param summary what was sent and skipped, as lines for an operator
   */
  public record Result(long changes, List<String> peers, List<String> summary) {}

  private Feed() {}

  /**
   * Returns when End-of-RIB has been sent.
   *
   * @param onlyPeer the one recorded peer to play, or null for all
   * @param progress told now and then how many changes have gone out
   */
  public static Result play(
      MrtReader file, @Nullable InetAddress onlyPeer, FeedSession session, LongConsumer progress)
      throws IOException {
    Playback playback = new Playback(session.terms(), onlyPeer);
    long records = 0;
    for (MrtRecord record = file.next(); record != null; record = file.next()) {
      playback.play(record);
      if (playback.messages().size() >= SEND_BYTES) {
        session.send(playback.messages());
        playback.messages().clear();
      }
      if (++records % RECORDS_PER_REPORT == 0) {
        progress.accept(playback.changes());
      }
    }
    playback.end();
    session.send(playback.messages());
    return new Result(playback.changes(), playback.peers(), playback.summary());
  }
}
