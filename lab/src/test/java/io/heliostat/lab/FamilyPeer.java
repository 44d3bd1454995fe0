package io.heliostat.lab;

import io.heliostat.family.Family;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/** A daemon with a session in every family that it speaks, and one route in each that it can. */
abstract class FamilyPeer {
  final Host host;

  /** The families that it speaks, with its own names for them. */
  final Map<Family, String> speaks = new EnumMap<>(Family.class);

  /** The families in which it cannot originate a route. */
  final List<Family> receivesOnly = new ArrayList<>();

  FamilyPeer(Lab lab, String name, String... programs) {
    Lab.needs(programs);
    host = lab.host(name);
  }

  /** An address in a host's route of a family, which is in no other route. */
  static String mark(Host host, Family family) {
    return (family.afi() == 2 ? "2001:db8:%d:%d::" : "10.%d.%d.0")
        .formatted(100 + host.number, family.safi());
  }

  /** What its {@link #table} shows of another host's route. */
  String printed(Host source, Family family) {
    return mark(source, family);
  }

  String prefix(Family family) {
    return mark(host, family) + (family.afi() == 2 ? "/64" : "/24");
  }

  String nextHop(Family family) {
    return family.afi() == 2 ? host.address6() : host.address();
  }

  String rd() {
    return "65000:" + host.number;
  }

  List<Family> originates() {
    return speaks.keySet().stream().filter(family -> !receivesOnly.contains(family)).toList();
  }

  abstract void start(String reflector);

  /** Announces its routes, unless its configuration already has. */
  void originate() {}

  /** The routes that it holds, as it prints them. */
  abstract String table(Family family);

  @Override
  public String toString() {
    return host.name;
  }
}
