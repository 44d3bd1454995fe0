package io.heliostat.export;

/** One family's way to one peer's socket. */
public interface Outlet {
  /** Whether the peer can take more. After a no, the shard is woken once it can. */
  boolean hasRoom();

  /** Whether the peer, room or not, can take its part of a chunk that is made for others anyway. */
  boolean canTagAlong();

  /** Whether so much is waiting that the peer must stop sharing its group's pace. */
  boolean isOverflowing();

  /**
   * Queues this many whole UPDATEs from a chunk.
   *
   * @param bounds the start and the end of each stretch, in turn; nobody changes them afterwards
   */
  void send(Chunk chunk, int[] bounds, int updates);

  /** Queues a message of the peer's own, in order with the rest. */
  void send(byte[] message);
}
