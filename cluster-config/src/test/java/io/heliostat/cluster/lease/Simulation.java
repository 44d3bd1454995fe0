package io.heliostat.cluster.lease;

import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.cluster.heartbeat.Appointment;
import io.heliostat.cluster.heartbeat.ClusterView;
import io.heliostat.cluster.heartbeat.Cover;
import io.heliostat.cluster.heartbeat.Heartbeat;
import io.heliostat.cluster.heartbeat.Reach;
import io.heliostat.cluster.heartbeat.Report;
import io.heliostat.cluster.heartbeat.Seat;
import io.heliostat.cluster.placement.Requests;
import io.heliostat.cluster.placement.Succession;
import io.heliostat.cluster.voters.Charter;
import io.heliostat.cluster.voters.Layout;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;

/**
 * Nodes on a simulated network, clock and disk. All their reflectors have one address, so whenever
 * a node starts one, it checks that no other has any.
 */
final class Simulation {
  static final String RR = "rr1";
  static final long TIMEOUT = 3_000;
  private static final long STEP = 25;

  private record Event(long at, long order, Runnable action) {}

  final Random random;
  final Map<String, Node> nodes = new TreeMap<>();
  final Set<List<String>> cut = new HashSet<>();
  final Set<String> drained = new HashSet<>();
  final List<String> owners = new ArrayList<>();

  /** The owners that took connections over. */
  final List<String> heirs = new ArrayList<>();

  /** The appointments that their owner has gone on without. */
  private final Set<Appointment> outOfStep = new HashSet<>();

  boolean nonStop;
  double loss;
  double repetition;
  int longestDelay = 5;
  int slowestDisk = 5;
  long now;
  private final PriorityQueue<Event> events =
      new PriorityQueue<>(Comparator.comparingLong(Event::at).thenComparingLong(Event::order));
  private final Map<String, Long> lastEpochs = new HashMap<>();
  private final Map<Long, Charter> charters = new HashMap<>();
  private long order;

  Simulation(long seed, List<String> names, List<String> candidates) {
    random = new Random(seed);
    names.forEach(name -> nodes.put(name, new Node(name, layout(names, candidates))));
  }

  /** Nodes a, b and c, once a serves. */
  static Simulation settled(List<String> candidates) {
    return settled(List.of("a", "b", "c"), candidates);
  }

  static Simulation settled(List<String> names, List<String> candidates) {
    Simulation world = new Simulation(1, names, candidates);
    world.run(10_000);
    assertThat(world.owners).containsExactly("a");
    return world;
  }

  static Layout layout(List<String> nodes, List<String> candidates) {
    return layout(nodes, RR, candidates);
  }

  /** Under another name, the reflector has another router id too. */
  static Layout layout(List<String> nodes, String name, List<String> candidates) {
    Layout.Reflector reflector =
        new Layout.Reflector("id of " + name, Set.of("192.0.2.1:179"), Set.of(), candidates);
    return new Layout(65000, 0, "10.0.0.1", Set.copyOf(nodes), Map.of(name, reflector), TIMEOUT);
  }

  Node node(String name) {
    return nodes.get(name);
  }

  Node add(String name, Layout layout) {
    nodes.put(name, new Node(name, layout));
    return node(name);
  }

  void cut(String one, String other) {
    cut.add(List.of(one, other));
    cut.add(List.of(other, one));
  }

  /** Cuts these nodes off from the rest. */
  void split(List<String> side) {
    nodes.keySet().stream()
        .filter(name -> !side.contains(name))
        .forEach(other -> side.forEach(name -> cut(name, other)));
  }

  /** The nodes whose lease says yes, frozen ones included. */
  List<String> holders() {
    return nodes.values().stream()
        .filter(node -> node.election != null && node.lease != null && node.lease.isHeld())
        .map(node -> node.name)
        .toList();
  }

  /** How many charters have been agreed. */
  int versions() {
    return charters.size();
  }

  void run(long millis) {
    for (long end = now + millis; now < end; now += STEP) {
      while (!events.isEmpty() && events.peek().at() <= now) {
        events.poll().action().run();
      }
      nodes.values().forEach(Node::step);
    }
  }

  private void after(long millis, Runnable action) {
    events.add(new Event(now + millis, order++, action));
  }

  /** A machine. Its clock runs up to 2% fast or slow, and its time of day is up to hours off. */
  final class Node implements Election.Effects {
    final String name;
    Layout layout;
    Election election;
    MajorityLease lease;
    Report.Fitness fitness = Report.Fitness.CAUGHT_UP;

    /** A node that it is behind from the moment that they are in touch. */
    String catchesUpWith = "";

    Reach reach = Reach.UNKNOWN;
    Map<String, Report.Move> moves = Map.of();
    boolean knowsOfDrains = true;
    boolean coordinating;
    boolean portBusy;
    boolean lagging;

    /** As the owner, the standby that it waits for; as a standby, what it holds. */
    Appointment standby;

    private Appointment mirror;
    private long epoch;
    long pausedUntil;
    long timeOffset = 10_000_000L + random.nextInt(7_200_000);
    private final double rate = 0.98 + random.nextDouble() * 0.04;
    private Memory disk = Memory.EMPTY;
    private boolean writing;
    private long bootedAt;

    Node(String name, Layout layout) {
      this.name = name;
      this.layout = layout;
      restart();
    }

    long clock() {
      return (long) ((now - bootedAt) * rate);
    }

    void restart() {
      kill();
      bootedAt = now;
      election = new Election(name, random.nextLong(), layout, disk, this::clock, this);
    }

    void restartWith(Layout next) {
      layout = next;
      restart();
    }

    /** The disk keeps what it had, and loses a write that was under way. */
    void kill() {
      election = null;
      lease = null;
      standby = null;
      mirror = null;
      writing = false;
      pausedUntil = 0;
    }

    void wipe() {
      kill();
      disk = Memory.EMPTY;
    }

    void reconfigure(Layout next) {
      requests().reload(next);
      layout = next;
      election.reconfigure(next, Set.of());
    }

    ClusterView view() {
      return election.view();
    }

    Requests requests() {
      return new Requests(view());
    }

    Requests.Pending move(String to) {
      Requests.Pending pending = requests().move(RR, to);
      moves = pending.moves();
      return pending;
    }

    Requests.Pending drain(String node, boolean drain) {
      ClusterView view = view();
      Requests.Pending pending =
          new Requests(new ClusterView(name, view.reports(), Set.copyOf(drained), view.forming()))
              .drain(node, drain);
      if (drain) {
        drained.add(node);
      } else {
        drained.remove(node);
      }
      return pending;
    }

    private void step() {
      if (election == null || now < pausedUntil) {
        return;
      }
      Election.Local local =
          new Election.Local(
              election.neighbours().inTouch().containsKey(catchesUpWith)
                  ? Report.Fitness.CATCHING_UP
                  : fitness,
              Map.of(RR, reach),
              Seat.NONE,
              new Report.Directions(
                  coordinating, coordinating ? Succession.nominations(view()) : Map.of(), moves),
              knowsOfDrains ? Set.copyOf(drained) : Set.of(),
              disk.position(),
              List.of(),
              nonStop ? Map.of(RR, cover()) : Map.of());
      election.step(local, clock(), now + timeOffset).ifPresent(this::send);
      store(election.memory(clock()));
      Charter charter = view().charter();
      if (!charter.isDraft() && charter.forced() == 0) {
        Charter agreed = charters.computeIfAbsent(charter.version(), version -> charter);
        if (!agreed.equals(charter)) {
          throw new AssertionError("two charters of one version: " + agreed + " and " + charter);
        }
      }
    }

    private void store(Memory memory) {
      if (!writing && !memory.equals(disk)) {
        writing = true;
        Election process = election;
        after(
            random.nextInt(slowestDisk),
            () ->
                whenAwake(
                    process,
                    () -> {
                      disk = memory;
                      writing = false;
                    }));
      }
    }

    private void send(Heartbeat heartbeat) {
      for (Node other : nodes.values()) {
        if (other != this
            && layout.nodes().contains(other.name)
            && !cut.contains(List.of(name, other.name))
            && random.nextDouble() >= loss) {
          Runnable arrival =
              () ->
                  other.whenAwake(
                      other.election, () -> other.election.hear(heartbeat, other.clock()));
          after(random.nextInt(longestDelay), arrival);
          if (random.nextDouble() < repetition) {
            after(random.nextInt(10_000), arrival);
          }
        }
      }
    }

    private void whenAwake(Election process, Runnable action) {
      if (process == null || process != election) {
        return;
      }
      if (now < pausedUntil) {
        after(pausedUntil - now, () -> whenAwake(process, action));
      } else {
        action.run();
      }
    }

    @Override
    public void start(String reflector, long epoch, MajorityLease granted) {
      assertThat(holders()).as("holders when %s starts at %d", name, now).isSubsetOf(name);
      if (!granted.isPinned() && slowestDisk <= STEP) {
        assertThat(epoch)
            .as("epoch of %s at %d", name, now)
            .isGreaterThan(lastEpochs.getOrDefault(reflector, 0L));
        lastEpochs.put(reflector, epoch);
      }
      lease = granted;
      this.epoch = epoch;
      standby = null;
      mirror = null;
      owners.add(name);
      Election process = election;
      after(
          10,
          () ->
              whenAwake(
                  process,
                  () -> {
                    if (portBusy) {
                      process.failed(reflector, "port busy", clock());
                    } else {
                      process.started(reflector, clock());
                    }
                  }));
    }

    private Cover cover() {
      if (lease == null || !lease.isHeld()) {
        return mirror == null
            ? Cover.ABLE
            : new Cover(Cover.Part.STANDING_BY, mirror.epoch(), mirror.version());
      } else if (standby == null || standby.node().isEmpty()) {
        return new Cover(Cover.Part.PREPARING, epoch, 0);
      }
      Node other = node(standby.node());
      boolean follows =
          standby.equals(other.mirror)
              && !other.lagging
              && now >= other.pausedUntil
              && !cut.contains(List.of(name, other.name));
      return new Cover(follows ? Cover.Part.READY : Cover.Part.FAILED, epoch, standby.version());
    }

    @Override
    public void inherit(String reflector, Appointment held) {
      assertThat(held)
          .as("what %s takes over at %d", name, now)
          .isEqualTo(mirror)
          .isNotIn(outOfStep);
      heirs.add(name);
    }

    /** The standby that is dismissed is not told, and keeps what it has. */
    @Override
    public void appoint(String reflector, Appointment next) {
      assertThat(lease.isHeld()).as("the lease of %s at %d", name, now).isTrue();
      outOfStep.add(standby);
      standby = next;
      if (!next.node().isEmpty() && node(next.node()).election != null) {
        node(next.node()).mirror = next;
      }
    }

    @Override
    public void stop(String reflector) {
      Election process = election;
      after(
          20 + random.nextInt(Math.min(longestDelay, 200)),
          () -> whenAwake(process, () -> process.stopped(reflector, clock())));
    }
  }
}
