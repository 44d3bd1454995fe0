package io.heliostat.shard;

import io.heliostat.event.Change;
import io.heliostat.event.RibEvent;
import io.heliostat.event.Session;
import io.heliostat.event.TenureId;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The events that some commands give, and what is to happen once they are written. */
public final class Round {
  final long now;
  final List<RibEvent> events = new ArrayList<>();
  final List<Runnable> afterwards = new ArrayList<>();

  Round(long now) {
    this.now = now;
  }

  /** A session with the peer that this round opens, and of which the table does not know yet. */
  @Nullable Session opened(TenureId tenure, InetAddress peer) {
    for (RibEvent event : events) {
      if (event instanceof RibEvent.Written written
          && written.tenure().equals(tenure)
          && written.change() instanceof Change.Opened opened
          && opened.session().address().equals(peer)) {
        return opened.session();
      }
    }
    return null;
  }

  public List<RibEvent> events() {
    return events;
  }
}
