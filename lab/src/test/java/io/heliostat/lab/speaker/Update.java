package io.heliostat.lab.speaker;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * An UPDATE of one family taken apart, in hex.
 *
 * @param attributes by type, each as its optional and transitive bits and then its value; without
 *     those that carry the next hop and the routes
 */
public record Update(
    AfiSafi family,
    String nextHop,
    Map<Integer, String> attributes,
    List<Nlri> announced,
    List<Nlri> withdrawn) {

  public static Update parse(String message, boolean pathIds) {
    Cursor in = new Cursor(message.substring(2 * Messages.HEADER));
    String withdrawn = in.take(in.number(2));
    Map<Integer, String> attributes = attributes(in.take(in.number(2)));
    String announced = in.rest();
    AfiSafi family = AfiSafi.IPV4;
    String nextHop = attributes.getOrDefault(3, "40").substring(2);
    if (attributes.containsKey(14)) {
      Cursor reach = new Cursor(attributes.get(14).substring(2));
      family = new AfiSafi(reach.number(2), reach.number(1));
      nextHop = reach.take(reach.number(1));
      reach.take(1);
      announced += reach.rest();
    }
    if (attributes.containsKey(15)) {
      Cursor unreach = new Cursor(attributes.get(15).substring(2));
      family = new AfiSafi(unreach.number(2), unreach.number(1));
      withdrawn += unreach.rest();
    }
    List.of(3, 14, 15).forEach(attributes::remove);
    return new Update(
        family,
        nextHop,
        attributes,
        split(family, announced, pathIds),
        split(family, withdrawn, pathIds));
  }

  private static Map<Integer, String> attributes(String hex) {
    Map<Integer, String> attributes = new TreeMap<>();
    for (Cursor in = new Cursor(hex); in.hasMore(); ) {
      int flags = in.number(1);
      int type = in.number(1);
      String value = in.take(in.number((flags & 0x10) == 0 ? 1 : 2));
      if (attributes.put(type, Messages.u8(flags & 0xc0) + value) != null) {
        throw new IllegalArgumentException("attribute " + type + " comes twice in " + hex);
      }
    }
    return attributes;
  }

  private static List<Nlri> split(AfiSafi family, String hex, boolean pathIds) {
    List<Nlri> routes = new ArrayList<>();
    for (Cursor in = new Cursor(hex); in.hasMore(); ) {
      String pathId = in.take(pathIds ? 4 : 0);
      routes.add(new Nlri(family, pathId, in.take(Nlri.length(family, in))));
    }
    return routes;
  }
}
