package io.heliostat.lab;

import static io.heliostat.lab.Eventually.eventually;
import static io.heliostat.lab.Eventually.eventuallySeen;
import static org.assertj.core.api.Assertions.assertThat;

import io.heliostat.family.Family;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * A BGP daemon on a host of its own, as an iBGP peer of one or more reflectors. Set it up, then
 * {@link #start} it. Its routes carry its host's number as MED, in LOCAL_PREF and in a community.
 */
abstract class Router {
  final Host host;
  final List<String> reflectors = new ArrayList<>();
  List<Family> families = List.of(Family.IPV4_UNICAST, Family.IPV6_UNICAST);
  boolean passive;

  /** Settings for each session with a reflector, in the daemon's own language. */
  String sessionSettings = "";

  /** The address of the {@link Downstream} neighbour, if it has one. */
  final List<String> downstream = new ArrayList<>();

  private final Lab lab;
  private Program daemon;

  Router(Lab lab, String name, String... programs) {
    Lab.needs(programs);
    this.lab = lab;
    this.host = lab.host(name);
  }

  /** BIRD, FRR, GoBGP and OpenBGPD, in that order. FRR must be a listed peer. */
  static List<Router> oneOfEach(Lab lab) {
    return List.of(
        new Bird(lab, "bird"),
        Frr.dialled(lab, "frr"),
        new GoBgp(lab, "gobgp"),
        new OpenBgpd(lab, "openbgpd"));
  }

  Router peerWith(String... addresses) {
    reflectors.addAll(List.of(addresses));
    return this;
  }

  Router families(Family... families) {
    this.families = List.of(families);
    return this;
  }

  /** Never dials. */
  Router passive() {
    passive = true;
    return this;
  }

  Router with(String settings) {
    sessionSettings += settings + "\n";
    return this;
  }

  /** Gives it a downstream neighbour, so that a {@link Watch} sees each route that it loses. */
  Router watched() {
    downstream.add(lab.downstream().address());
    return this;
  }

  Router start() {
    daemon = launch();
    eventually(() -> established(reflectors.get(0))); // Throws until the daemon answers.
    return this;
  }

  void kill() {
    daemon.kill();
  }

  String log() {
    return daemon.output();
  }

  /** Announces {@link #prefix} and {@link #prefix6}. */
  Router announceOwn() {
    announce(prefix());
    announce(prefix6());
    return this;
  }

  void announce(String prefix) {
    announce(unicastFamily(prefix), prefix);
  }

  void withdraw(String prefix) {
    withdraw(unicastFamily(prefix), prefix);
  }

  Optional<Route> route(String prefix) {
    return route(unicastFamily(prefix), prefix);
  }

  void awaitEstablished() {
    for (String reflector : reflectors) {
      eventually(
          () -> assertThat(established(reflector)).as("%s up with %s", this, reflector).isTrue());
    }
  }

  Route awaitRoute(String prefix) {
    return eventuallySeen(
            () -> route(prefix),
            route -> assertThat(route).as("%s at %s", prefix, this).isPresent())
        .orElseThrow();
  }

  void awaitNoRoute(String prefix) {
    eventually(() -> assertThat(route(prefix)).as("%s at %s", prefix, this).isEmpty());
  }

  /** An IPv4 prefix that no other router has. */
  String prefix() {
    return "198.18." + host.number + ".0/24";
  }

  String prefix6() {
    return "2001:db8:" + host.number + "::/48";
  }

  /** What others should hold once one reflector has passed on a route of this router. */
  Route reflected(Family family, String clusterId) {
    return new Route(
        nextHop(family),
        List.of(),
        localPref(),
        host.number,
        List.of(community()),
        host.address(),
        List.of(clusterId));
  }

  int localPref() {
    return 200 + host.number;
  }

  String community() {
    return Lab.AS + ":" + host.number;
  }

  String nextHop(Family family) {
    return isIpv6(family) ? host.address6() : host.address();
  }

  /** Its own end of a session with that neighbour. */
  String localAddress(String neighbour) {
    return neighbour.contains(":") ? host.address6() : host.address();
  }

  static boolean isIpv6(Family family) {
    return family.afi() == 2;
  }

  /** The family as two words, such as {@code ipv6 multicast}. */
  static String afiSafi(Family family) {
    return family.toString().replace('-', ' ');
  }

  private static Family unicastFamily(String prefix) {
    return prefix.contains(":") ? Family.IPV6_UNICAST : Family.IPV4_UNICAST;
  }

  @Override
  public String toString() {
    return host.name;
  }

  /** Writes the configuration and starts the daemon. */
  abstract Program launch();

  abstract boolean established(String reflector);

  abstract void announce(Family family, String prefix);

  abstract void withdraw(Family family, String prefix);

  /** How many routes it holds from its first reflector. */
  abstract long routeCount(Family family);

  abstract Optional<Route> route(Family family, String prefix);
}
