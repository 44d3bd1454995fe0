package io.heliostat.replication;

import static io.heliostat.event.RibEvent.NEVER;

import io.heliostat.event.RibEvent;
import io.heliostat.event.TenureId;
import io.heliostat.event.TenureState;
import io.heliostat.shard.Command;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Decides for one family which node to follow each tenure from, and which tenures are cut off from
 * their writers. Pure: it is told what every node has, and returns what to do.
 */
final class Follower {
  /**
   * A tenure this new is followed from its first change, so that a failover leaves no hole in the
   * log.
   */
  private static final long YOUNG_MS = 5000;

  /**
   * Taken off a time of loss that came from another clock. Nodes adopt each other's latest, so the
   * errors of the skews, half a second each, must not add up to a gain around any ring of nodes.
   */
  private static final long SKEW_SLACK_MS = 3000;

  /** Follow a tenure from this node; with {@code copy}, starting from a whole copy. */
  record Want(String provider, boolean copy) {}

  /**
   * What to do now.
   *
   * @param holdings what to tell the other nodes
   * @param caughtUp this node has all that the others had when it met them
   */
  record Plan(
      Map<TenureId, Want> wants,
      List<Command.Contact> contacts,
      List<Holding> holdings,
      boolean caughtUp,
      long lagEvents,
      long lagMillis) {}

  /** One node's holding, in our time; {@code skewed} if that took a translation. */
  private record Offer(String node, TenureState state, Holding.Contact contact, boolean skewed) {
    /** When that node lost the writer, at the earliest. */
    long lostAt() {
      return RibEvent.shifted(state.lostAt(), skewed ? -SKEW_SLACK_MS : 0);
    }
  }

  /** What is remembered of a tenure that some node lists. */
  private static final class Progress {
    /**
     * The highest change ever held. It outlasts the table's copy, which is dropped once it is of no
     * use.
     */
    long reached;

    /** The copy that was last fetched, so that it is not fetched again for expiring here too. */
    @Nullable TenureState copied;

    /** What a node had when we met it, and what the writer had when we regained touch. */
    long owedSinceMeeting;

    long owedSinceContact = -1;
    long lagTarget;
    long lagSince;
  }

  private final Map<String, List<Offer>> others = new HashMap<>();
  private final Map<TenureId, Progress> progress = new HashMap<>();
  private Set<String> inTouch = Set.of();

  void inTouchWith(Set<String> nodes) {
    inTouch = Set.copyOf(nodes);
    others.keySet().retainAll(nodes);
  }

  /**
   * What a node has in this family; nothing if it does not serve it.
   *
   * @param skew its clock less ours
   */
  void heard(String node, List<Holding> holdings, long skew) {
    List<Offer> offers =
        holdings.stream()
            .map(held -> new Offer(node, held.state().shiftedBy(-skew), held.contact(), skew != 0))
            .toList();
    if (inTouch.contains(node) && others.put(node, offers) == null) {
      for (Holding holding : holdings) {
        Progress known = progressOf(holding.state().id());
        known.owedSinceMeeting = Math.max(known.owedSinceMeeting, holding.state().sequence());
      }
    }
  }

  /** A whole copy has been taken in. Its state is in our time. */
  void copied(TenureState state) {
    Progress known = progressOf(state.id());
    known.reached = Math.max(known.reached, state.sequence());
    known.copied = state;
  }

  private Progress progressOf(TenureId id) {
    return progress.computeIfAbsent(id, unused -> new Progress());
  }

  /**
   * Works out what to do.
   *
   * @param writing the tenures that this node writes
   * @param following whom each tenure is followed from now
   * @param now by the shard's clock
   */
  Plan plan(
      List<TenureState> held, Set<TenureId> writing, Map<TenureId, String> following, long now) {
    Map<TenureId, TenureState> mine = new HashMap<>();
    Map<TenureId, List<Offer>> offers = new TreeMap<>();
    for (TenureState state : held) {
      mine.put(state.id(), state);
      offers.put(state.id(), new ArrayList<>());
    }
    for (List<Offer> offered : others.values()) {
      offered.forEach(
          offer -> offers.computeIfAbsent(offer.state.id(), id -> new ArrayList<>()).add(offer));
    }
    progress.keySet().retainAll(new HashSet<>(offers.keySet()));

    Draft draft = new Draft(now);
    draft.caughtUp = others.keySet().containsAll(inTouch);
    offers.forEach(
        (id, offered) -> {
          TenureState own = mine.get(id);
          if (!writing.contains(id)) {
            draft.follow(id, own, offered, following.get(id));
          } else if (own != null) {
            draft.holdings.add(new Holding(own, Holding.Contact.WRITING));
          }
        });
    return new Plan(
        draft.wants,
        draft.contacts,
        draft.holdings,
        draft.caughtUp,
        draft.lagEvents,
        draft.lagMillis);
  }

  private final class Draft {
    final Map<TenureId, Want> wants = new HashMap<>();
    final List<Command.Contact> contacts = new ArrayList<>();
    final List<Holding> holdings = new ArrayList<>();
    final long now;
    boolean caughtUp;
    long lagEvents;
    long lagMillis;

    Draft(long now) {
      this.now = now;
    }

    void follow(
        TenureId id, @Nullable TenureState own, List<Offer> offers, @Nullable String current) {
      Progress known = progressOf(id);
      known.reached = Math.max(known.reached, own == null ? 0 : own.sequence());
      Optional<Offer> best =
          offers.stream()
              .max(
                  Comparator.comparing(Offer::contact)
                      .thenComparing(
                          offer ->
                              offer.contact != Holding.Contact.NONE && offer.node.equals(current))
                      .thenComparingLong(offer -> offer.state.sequence())
                      .thenComparing(offer -> offer.state.complete())
                      .thenComparing(offer -> offer.node.equals(current))
                      .thenComparing(Offer::node));
      Holding.Contact contact = best.map(Offer::contact).orElse(Holding.Contact.NONE);
      boolean live = contact != Holding.Contact.NONE;
      long newest = best.map(offer -> offer.state.sequence()).orElse(0L);
      boolean copy = best.isPresent() && needsCopy(own, best.get(), known);
      boolean recent = best.isPresent() && now - best.get().state.startedAt() < YOUNG_MS;
      if (best.isPresent() && (copy || (own != null && (live || newest > own.sequence())))) {
        boolean young = own == null && known.reached == 0 && live && recent;
        wants.put(id, new Want(best.get().node, copy && !young));
      }
      // Each change of owner brings one tenure that is new here, and may end one that was empty and
      // is dropped before its last change has come. Neither must make this node unfit.
      boolean mereLag = own == null && (recent || known.reached > 0);
      caughtUp &= (!copy || mereLag) && known.reached >= Math.min(known.owedSinceMeeting, newest);
      measureLag(known, newest);
      if (own != null) {
        holdings.add(
            new Holding(
                own,
                contact == Holding.Contact.WRITING && own.complete()
                    ? Holding.Contact.DIRECT
                    : Holding.Contact.NONE));
        known.owedSinceContact =
            !live ? -1 : known.owedSinceContact < 0 ? newest : known.owedSinceContact;
        correctContact(own, offers, live, known);
      }
    }

    private boolean needsCopy(@Nullable TenureState own, Offer offer, Progress known) {
      if (own == null) {
        return offer.state.sequence() > known.reached;
      }
      boolean fresh = offer.contact != Holding.Contact.NONE || !offer.state.equals(known.copied);
      return !own.complete()
          && offer.state.complete()
          && offer.state.sequence() >= own.sequence()
          && fresh;
    }

    private void correctContact(
        TenureState own, Collection<Offer> offers, boolean live, Progress known) {
      String writer = own.id().node();
      long lostAt = own.lostAt();
      if (live) {
        // Not before we have caught up, or routes withdrawn meanwhile would come back for a moment.
        lostAt = own.sequence() >= known.owedSinceContact ? NEVER : lostAt;
      } else if (!inTouch.contains(writer) || others.containsKey(writer)) {
        // The last time that any node had word, so that all of them expire its paths together.
        lostAt = lostAt == NEVER ? now : lostAt;
        for (Offer offer : offers) {
          lostAt = offer.lostAt() > now ? lostAt : Math.max(lostAt, offer.lostAt());
        }
      }
      if (lostAt != own.lostAt() && own.endedAt() == NEVER) {
        contacts.add(new Command.Contact(own.id(), lostAt));
      }
    }

    private void measureLag(Progress known, long newest) {
      if (known.reached >= known.lagTarget) {
        known.lagTarget = newest;
        known.lagSince = now;
      }
      if (newest > known.reached) {
        lagEvents += newest - known.reached;
        lagMillis = Math.max(lagMillis, now - known.lagSince);
      }
    }
  }
}
