package io.heliostat.lab.benchmark;

import io.heliostat.lab.speaker.AfiSafi;
import java.nio.ByteBuffer;

/** The routes that a source sends, by number, in a form that receivers can check them against. */
abstract class Table {
  static final int AS = 65000;

  final AfiSafi family;
  final boolean pathIds;

  Table(AfiSafi family, boolean pathIds) {
    this.family = family;
    this.pathIds = pathIds;
  }

  abstract int routes();

  /** The UPDATEs that announce it. */
  abstract byte[] updates();

  abstract int updateCount();

  /** The number of the route whose NLRI is at this offset, or -1 if it is none of ours. */
  abstract int routeAt(ByteBuffer in, int at);

  /** See {@link UpdateParts#fingerprint}. */
  abstract long fingerprint(int route);

  /** The number of its route target. */
  abstract int target(int route);

  static int nlriLength(ByteBuffer in, int at) {
    return 1 + ((in.get(at) & 0xff) + 7) / 8;
  }
}
