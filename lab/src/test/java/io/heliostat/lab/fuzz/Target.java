package io.heliostat.lab.fuzz;

import java.io.Closeable;
import java.io.IOException;
import java.util.List;

/** A parser, with what is done with its results. */
public interface Target extends Closeable {
  static Target named(String name) throws IOException {
    return switch (name) {
      case "bgp" -> new BgpTarget();
      case "sessions" -> new SessionTarget();
      case "records" -> new RecordTarget();
      case "requests" -> new RequestTarget();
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

  @Override
  default void close() throws IOException {}
}
