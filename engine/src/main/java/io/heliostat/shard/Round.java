package io.heliostat.shard;

import io.heliostat.event.RibEvent;
import java.util.ArrayList;
import java.util.List;

/** The events that some commands give, and what is to happen once they are written. */
public final class Round {
  final long now;
  final List<RibEvent> events = new ArrayList<>();
  final List<Runnable> afterwards = new ArrayList<>();

  Round(long now) {
    this.now = now;
  }

  public List<RibEvent> events() {
    return events;
  }
}
