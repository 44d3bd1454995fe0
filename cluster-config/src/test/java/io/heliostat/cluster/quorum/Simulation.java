package io.heliostat.cluster.quorum;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;

/** Nodes on a simulated network and clock. After every step it checks that there is one owner. */
final class Simulation {
  static final String RR = "rr1";
  static final long TIMEOUT = 3_000;
  private static final long STEP = 25;

  private record Event(long at, long order, Runnable action) {}

  final Random random;
  final Map<String, Node> nodes = new TreeMap<>();
  final Set<List<String>> cut = new HashSet<>();
  final List<String> owners = new ArrayList<>();
  double loss;
  double repetition;
  int longestDelay = 5;
  long now;
  private final PriorityQueue<Event> events =
      new PriorityQueue<>(Comparator.comparingLong(Event::at).thenComparingLong(Event::order));
  private long order;
  private long lastEpoch;

  Simulation(long seed, List<String> names, List<String> candidates) {
    random = new Random(seed);
    names.forEach(name -> nodes.put(name, new Node(name, layout(names, candidates))));
  }

  /** Nodes a, b and c, once a serves. */
  static Simulation settled(List<String> candidates) {
    Simulation world = new Simulation(1, List.of("a", "b", "c"), candidates);
    world.run(10_000);
    assertThat(world.owners).containsExactly("a");
    return world;
  }

  static Layout layout(List<String> nodes, List<String> candidates) {
    return new Layout(
        65000,
        0,
        "10.0.0.1",
        Set.copyOf(nodes),
        Map.of(RR, new Layout.Reflector("10.0.0.1", Set.of("192.0.2.1:179"), candidates)),
        TIMEOUT);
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

  /** The nodes whose lease says yes, frozen ones included. */
  List<String> holders() {
    return nodes.values().stream()
        .filter(node -> node.ownership != null && node.lease != null && node.lease.isHeld())
        .map(node -> node.name)
        .toList();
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

  /** A machine. Its clock runs up to 2% fast or slow, and its wall clock is up to a minute off. */
  final class Node implements Ownership.Effects {
    final String name;
    Layout layout;
    Ownership ownership;
    MajorityLease lease;
    boolean caughtUp = true;
    boolean coordinating;
    boolean portBusy;
    long pausedUntil;
    private final double rate = 0.98 + random.nextDouble() * 0.04;
    private final long wallOffset = 1_000_000L + random.nextInt(60_000);
    private Memory memory = Memory.EMPTY;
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
      ownership = new Ownership(name, random.nextLong(), layout, memory, this::clock, this);
    }

    void kill() {
      if (ownership != null) {
        memory = ownership.memory(clock());
      }
      ownership = null;
      lease = null;
      pausedUntil = 0;
    }

    void reconfigure(Layout next) {
      requests().checkLayout(next);
      layout = next;
      ownership.reconfigure(next, Set.of());
    }

    Requests requests() {
      return new Requests(ownership);
    }

    private void step() {
      if (ownership != null && now >= pausedUntil) {
        Ownership.Local local =
            new Ownership.Local(caughtUp, new Seat(0, Set.of(), coordinating), List.of());
        ownership.step(local, clock(), now + wallOffset).ifPresent(this::send);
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
                      other.ownership, () -> other.ownership.hear(heartbeat, other.clock()));
          after(random.nextInt(longestDelay), arrival);
          if (random.nextDouble() < repetition) {
            after(random.nextInt(10_000), arrival);
          }
        }
      }
    }

    private void whenAwake(Ownership process, Runnable action) {
      if (process == null || process != ownership) {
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
      if (layout.reflectors().get(reflector).floating()) {
        assertThat(holders()).as("holders when %s starts at %d", name, now).isEmpty();
      }
      assertThat(epoch).as("epoch of %s at %d", name, now).isGreaterThan(lastEpoch);
      lastEpoch = epoch;
      lease = granted;
      owners.add(name);
      Ownership process = ownership;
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

    @Override
    public void stop(String reflector) {
      Ownership process = ownership;
      after(
          20 + random.nextInt(longestDelay),
          () -> whenAwake(process, () -> process.stopped(reflector, clock())));
    }
  }
}
