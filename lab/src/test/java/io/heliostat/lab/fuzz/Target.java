package io.heliostat.lab.fuzz;

import java.io.IOException;
import java.util.List;

/** A parser, with what is done with its results. */
public interface Target {
  static Target named(String name) {
    return switch (name) {
      case "bgp" -> new BgpTarget();
      case "mrt" -> new MrtTarget();
      case "events" -> new EventTarget();
      case "cluster" -> new ClusterTarget();
      default -> throw new IllegalArgumentException("no target is named " + name);
    };
  }

  /** Valid inputs to start from. */
  List<byte[]> seeds() throws IOException;

  /** Whether the input was accepted. Anything that it throws is a fault. */
  boolean read(byte[] input) throws IOException;
}
