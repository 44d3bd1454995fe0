package io.heliostat.export;

/** One family's way to one peer's socket. */
public interface Outlet {
  /** Whether the peer can take more. After a no, the shard is woken once it can. */
  boolean hasRoom();

  /** Whether so much is waiting that the peer must stop sharing its group's pace. */
  boolean isOverflowing();

  /** Queues whole messages: a part of a chunk. */
  void send(Chunk chunk, int from, int to);

  /** Queues a message of the peer's own, in order with the rest. */
  void send(byte[] message);
}
