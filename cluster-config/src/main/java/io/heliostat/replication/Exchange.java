package io.heliostat.replication;

import akka.stream.SinkRef;
import io.heliostat.event.RibEvent;
import io.heliostat.event.TenureId;
import io.heliostat.family.Family;
import java.util.List;
import java.util.Map;

/** What nodes send each other. Any of it may be lost. */
public sealed interface Exchange {
  /** What a node has, in each family that it serves. Sent over and over. */
  record Holdings(String node, Map<Family, List<Holding>> families) implements Exchange {}

  /**
   * Asks for a tenure's changes, as a stream that goes on until it is cancelled.
   *
   * @param after the last one that the asker has, or {@link #COPY}
   */
  record Subscribe(Family family, TenureId tenure, long after, SinkRef<Frame> sink)
      implements Exchange {
    /** Asks for a whole copy first. */
    static final long COPY = -1;
  }

  /** An element of that stream. An empty one shows that the stream still works. */
  record Frame(List<RibEvent> events) implements Exchange {}
}
