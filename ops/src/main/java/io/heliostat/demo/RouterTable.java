package io.heliostat.demo;

import io.heliostat.family.Family;
import io.heliostat.family.Nlri;
import io.heliostat.wire.AttributeSet;
import io.heliostat.wire.Notification;
import io.heliostat.wire.UpdateReader;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Consumer;

/** What a simulated router has learned. It keeps routes across a lost session as RFC 4724 asks. */
final class RouterTable implements UpdateReader.Listener {
  /**
   * A moment in a router's life.
   *
   * @param lost routes that were withdrawn, or not sent again before End-of-RIB
   * @param tables how many times it has had End-of-RIB
   */
  record Counts(int routes, int lost, int tables) {}

  private final Set<String> routes = new HashSet<>();
  private final Set<String> stale = new HashSet<>();
  private final Nlri nlri = new Nlri();
  private int lost;
  private int tables;

  synchronized Counts counts() {
    return new Counts(routes.size(), lost, tables);
  }

  synchronized void sessionLost() {
    stale.addAll(routes);
  }

  /** Gives up the stale routes. */
  synchronized void flush() {
    lost += stale.size();
    routes.removeAll(stale);
    stale.clear();
  }

  @Override
  public synchronized void announce(
      Family family, AttributeSet attributes, byte[] in, int at, int end) {
    each(family, in, at, end, routes::add);
  }

  @Override
  public synchronized void withdraw(Family family, byte[] in, int at, int end) {
    each(family, in, at, end, prefix -> lost += routes.remove(prefix) ? 1 : 0);
  }

  private void each(Family family, byte[] in, int at, int end, Consumer<String> action) {
    while (at < end) {
      at = family.format().read(in, at, end, false, nlri);
      String prefix = family.format().print(nlri);
      stale.remove(prefix);
      action.accept(prefix);
    }
  }

  @Override
  public void reject(Family family, String reason, byte[] in, int at, int end) {
    withdraw(family, in, at, end);
  }

  @Override
  public synchronized void endOfRib(Family family) {
    flush();
    tables++;
  }

  @Override
  public synchronized void familyBroken(Family family, String reason, Notification error) {
    sessionLost();
    flush();
  }

  @Override
  public void ignored(String what) {}
}
