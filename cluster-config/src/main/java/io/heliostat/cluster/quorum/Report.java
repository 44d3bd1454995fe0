package io.heliostat.cluster.quorum;

import java.util.Map;
import java.util.Set;

/**
 * The part of a node's state that the others must learn of at once. Maps are by reflector, apart
 * from {@code drains}.
 *
 * @param hears the nodes whose heartbeats it gets and accepts
 * @param voting false while it waits out the promises of its previous run
 * @param gone true in the last heartbeat of an orderly stop
 * @param epochs the highest that it has voted for or seen served
 * @param nominations the coordinator's choice for reflectors that have no owner
 * @param moves what an operator is waiting for at this node
 */
public record Report(
    Layout layout,
    Set<String> hears,
    boolean caughtUp,
    boolean voting,
    boolean gone,
    Seat seat,
    Map<String, Stance> stances,
    Map<String, Vote> votes,
    Map<String, Long> epochs,
    Map<String, String> nominations,
    Map<String, Move> moves,
    Map<String, Drain> drains) {

  /**
   * A candidate's position on one reflector.
   *
   * @param willing whether it could take the reflector now
   * @param successor whom it is handing the reflector to, or empty
   * @param failure why it last failed to serve, or empty
   */
  public record Stance(Phase phase, long epoch, boolean willing, String successor, String failure) {
    static final Stance NONE = new Stance(Phase.IDLE, 0, false, "", "");
  }

  /** Names one attempt to own a reflector. */
  public record Ticket(String node, long incarnation, long epoch) {}

  /**
   * A promise to vote for nobody else.
   *
   * @param elected whether the ticket had won a majority when it last asked
   */
  public record Vote(Ticket ticket, boolean elected) {}

  /** Asks the owner in {@code epoch}, and no later one, to hand over. */
  public record Move(long epoch, String to) {}

  /** Whether a node is drained. The highest version wins, and then being drained. */
  public record Drain(long version, boolean drained) {
    Drain merge(Drain other) {
      return other.version > version || (other.version == version && other.drained) ? other : this;
    }
  }

  public Stance stance(String reflector) {
    return stances.getOrDefault(reflector, Stance.NONE);
  }
}
