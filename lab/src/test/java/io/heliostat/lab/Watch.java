package io.heliostat.lab;

import static io.heliostat.lab.Eventually.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Iterables;
import io.heliostat.lab.Wire.Field;
import io.heliostat.lab.Wire.Frame;
import io.heliostat.lab.Wire.Message;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;

/**
 * All that some {@link Router#watched watched} routers receive and lose from a quiet moment on.
 * Prefixes are given by their network address.
 */
final class Watch {
  private static final AtomicInteger MARKERS = new AtomicInteger();

  private final Wire wire;
  private final List<Router> routers;
  private final List<String> markers = new ArrayList<>();
  private int start;

  /** Waits until the routers have exchanged all their routes, and starts to watch. */
  Watch(Lab lab, List<Router> routers) {
    this.wire = lab.wire();
    this.routers = routers;
    settle();
    start = wire.frames().size();
  }

  /**
   * Waits until every session is up and has had End-of-RIB, which is when stale routes are swept,
   * and then {@link #flush flushes}.
   */
  void settle() {
    routers.forEach(Router::awaitEstablished);
    flush();
    for (Router router : routers) {
      for (String reflector : router.reflectors) {
        eventually(
            () ->
                assertThat(endOfRibs(reflector, router.host.address()))
                    .as("End-of-RIBs from %s to %s", reflector, router)
                    .isGreaterThanOrEqualTo(router.families.size()));
      }
    }
    flush();
  }

  /** In the session of the newest UPDATE. A later OPEN may be on the loser of a collision. */
  private long endOfRibs(String from, String to) {
    List<Frame> updates =
        wire.frames().stream()
            .filter(frame -> frame.has(Message.UPDATE))
            .filter(
                frame -> (frame.from(from) && frame.to(to)) || (frame.from(to) && frame.to(from)))
            .toList();
    return updates.stream()
        .filter(frame -> frame.from(from))
        .filter(
            frame ->
                frame
                    .values(Field.CONNECTION)
                    .equals(Iterables.getLast(updates).values(Field.CONNECTION)))
        .mapToLong(Frame::endOfRibs)
        .sum();
  }

  /**
   * Has each router announce a new marker route, and waits until all the others have passed it
   * downstream. What was under way before has then arrived, so "nothing came" needs no sleep.
   */
  void flush() {
    List<String> round = new ArrayList<>();
    for (Router router : routers) {
      int number = MARKERS.incrementAndGet();
      String marker = "198.19." + number / 256 + "." + number % 256;
      router.announce(marker + "/32");
      round.add(marker);
    }
    markers.addAll(round);
    for (Router router : routers) {
      eventually(
          () ->
              assertThat(collect(sentDownstream(router), Frame::announced))
                  .as("markers that %s has passed on", router)
                  .containsAll(round));
    }
  }

  /** The routes that it has been without, however briefly. */
  List<String> lost(Router router) {
    return collect(sentDownstream(router), Frame::withdrawn);
  }

  List<String> withdrawalsReceived(Router router) {
    return collect(received(router), Frame::withdrawn);
  }

  /** The prefixes announced to it, but for the markers. */
  List<String> announcementsReceived(Router router) {
    return collect(received(router), Frame::announced).stream()
        .filter(prefix -> !markers.contains(prefix))
        .toList();
  }

  /** The frames with a message of that type that reflectors have sent to it. */
  List<Frame> received(Router router, Message type) {
    return received(router).stream().filter(frame -> frame.has(type)).toList();
  }

  /** Settles, and checks that no router lost a route or was sent a withdrawal, but for these. */
  void assertNothingLostExcept(String... prefixes) {
    settle();
    List<String> expected = List.of(prefixes).stream().map(Watch::network).toList();
    for (Router router : routers) {
      assertThat(withdrawalsReceived(router)).as("withdrawn from %s", router).isSubsetOf(expected);
      assertThat(lost(router)).as("lost by %s", router).isSubsetOf(expected);
      assertThat(sentDownstream(router))
          .as("the downstream session of %s, whose end would hide losses", router)
          .noneMatch(frame -> frame.has(Message.OPEN));
    }
  }

  void assertNothingLost() {
    assertNothingLostExcept();
  }

  static String network(String prefix) {
    return prefix.substring(0, prefix.indexOf('/'));
  }

  private List<Frame> received(Router router) {
    return between(router.reflectors, List.of(router.host.address()));
  }

  private List<Frame> sentDownstream(Router router) {
    assertThat(router.downstream).as("%s is watched", router).isNotEmpty();
    return between(List.of(router.host.address()), router.downstream);
  }

  private List<Frame> between(List<String> sources, List<String> destinations) {
    return wire.frames().stream()
        .skip(start)
        .filter(frame -> sources.stream().anyMatch(frame::from))
        .filter(frame -> destinations.stream().anyMatch(frame::to))
        .toList();
  }

  private static List<String> collect(List<Frame> frames, Function<Frame, List<String>> prefixes) {
    return frames.stream().flatMap(frame -> prefixes.apply(frame).stream()).toList();
  }
}
