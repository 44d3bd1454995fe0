package io.heliostat.cluster;

import akka.actor.Address;
import akka.actor.typed.ActorSystem;
import io.heliostat.session.Lease;
import java.net.BindException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;

/** A node without routes, which records what the cluster asks of it. */
final class FakeHost implements Host {
  final Map<String, Lease> serving = new ConcurrentHashMap<>();
  final List<ActorSystem<?>> systems = new CopyOnWriteArrayList<>();
  volatile Map<String, Address> inTouch;
  volatile Runnable beforeNews = () -> {};
  volatile boolean portBusy;
  private final String name;
  private final List<String> history;

  FakeHost(String name, List<String> history) {
    this.name = name;
    this.history = history;
  }

  boolean serves(String reflector) {
    Lease lease = serving.get(reflector);
    return lease != null && lease.isHeld();
  }

  @Override
  public CompletionStage<Void> serve(String reflector, long epoch, Lease lease) {
    if (portBusy) {
      return CompletableFuture.failedFuture(new BindException("Address already in use"));
    }
    history.add(name + " serves " + reflector);
    serving.put(reflector, lease);
    return CompletableFuture.completedFuture(null);
  }

  @Override
  public CompletionStage<Void> release(String reflector) {
    if (serving.remove(reflector) != null) {
      history.add(name + " releases " + reflector);
    }
    return CompletableFuture.completedFuture(null);
  }

  @Override
  public boolean caughtUp() {
    return true;
  }

  @Override
  public List<ClusterStatus.Replica> replicas() {
    return List.of(new ClusterStatus.Replica("ipv4-unicast", 1, 2, 0, 0, "digest-" + name));
  }

  @Override
  public void attach(ActorSystem<?> system) {
    systems.add(system);
  }

  @Override
  public void inTouchWith(Map<String, Address> nodes) {
    beforeNews.run();
    inTouch = nodes;
  }
}
