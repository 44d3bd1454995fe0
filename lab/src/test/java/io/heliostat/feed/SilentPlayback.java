package io.heliostat.feed;

import io.heliostat.family.Family;
import io.heliostat.mrt.MrtReader;
import io.heliostat.mrt.MrtRecord;
import java.util.Set;

/** All that {@code feed} does with a file, short of the socket. */
public final class SilentPlayback {
  private SilentPlayback() {}

  public static long play(MrtReader file, boolean modernSpeaker) {
    Set<Family> all = Set.copyOf(Family.ALL);
    Set<Family> extras = modernSpeaker ? all : Set.of();
    Playback playback =
        new Playback(new Terms(65000, all, extras, extras, modernSpeaker, 4096), null);
    for (MrtRecord record = file.next(); record != null; record = file.next()) {
      playback.play(record);
      playback.messages().clear();
    }
    playback.end();
    return playback.changes();
  }
}
