package io.heliostat.api;

import io.heliostat.config.Literals;
import io.heliostat.family.EvpnFilter;
import io.heliostat.family.Family;
import io.heliostat.family.NlriFormat;
import io.heliostat.family.RouteDistinguisher;
import io.heliostat.net.Bytes;
import io.heliostat.net.IpPrefix;
import io.heliostat.policy.AsPathExpression;
import io.heliostat.policy.Community;
import io.heliostat.shard.RouteSelector;
import io.heliostat.view.RouteFilter;
import io.heliostat.view.RouteQuery;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The parameters that select routes. */
public final class RouteFilters {
  public static final List<String> NAMES =
      List.of(
          "family",
          "prefix",
          "longest_match",
          "more_specifics",
          "rd",
          "route_target",
          "community",
          "as_path",
          "next_hop",
          "mac",
          "vni",
          "esi",
          "received_from",
          "advertised_to",
          "best",
          "rejected");

  public static final String SENT_TO_NOBODY =
      "rejected routes are sent to nobody, so leave out --rejected; 'explain PREFIX --to PEER' says what keeps a route from a peer";

  private RouteFilters() {}

  public static List<String> and(List<String> names, String... more) {
    return Stream.concat(names.stream(), Stream.of(more)).toList();
  }

  /** Without its place in a list, which the event stream and pages each give in their own way. */
  static RouteQuery ofRoutes(Parameters parameters) {
    return query(parameters.with("after", null).with("limit", null));
  }

  /** For a command that filters on the machine where it is typed. */
  public static RouteQuery query(Map<String, String> values) {
    return query(Parameters.of(values, NAMES));
  }

  public static RouteQuery query(Parameters parameters) {
    Family family = parameters.optional("family").map(Literals::family).orElse(null);
    String prefix =
        parameters
            .optional("prefix")
            .map(text -> text.strip().replaceAll("\\s+", " "))
            .orElse(null);
    boolean longestMatch = parameters.flag("longest_match");
    if (prefix == null && longestMatch) {
      throw new IllegalArgumentException("a longest match needs a prefix or an address");
    }
    EvpnFilter evpn =
        new EvpnFilter(
            parameters.optional("mac").map(EvpnFilter::parseMac).orElse(null),
            parameters.optional("vni").map(EvpnFilter::parseVni).orElse(null),
            parameters.optional("esi").map(EvpnFilter::parseEsi).orElse(null));
    Optional<EvpnFilter> named = Optional.ofNullable(prefix).flatMap(evpn::naming);
    if (named.isPresent()) {
      evpn = named.get();
      prefix = null;
      longestMatch = false;
    }
    Long rd = parameters.optional("rd").map(RouteDistinguisher::parse).orElse(null);
    IpPrefix within = null;
    if (parameters.flag("more_specifics")) {
      if (prefix == null || longestMatch) {
        throw new IllegalArgumentException(
            "more-specifics need a prefix such as 10.0.0.0/8, and no longest match");
      }
      List<byte[]> inVpn =
          Stream.of(Family.VPNV4, Family.VPNV6)
              .map(Family::format)
              .flatMap(keysFor(prefix))
              .toList();
      // An IPv6 prefix may look as if it began with a route distinguisher.
      boolean hasRd =
          rd == null
              && !inVpn.isEmpty()
              && Family.IPV6_UNICAST.format().keysFor(prefix, false).isEmpty();
      rd = hasRd ? Long.valueOf(Bytes.i64(inVpn.get(0), 0)) : rd;
      within = IpPrefix.parse(hasRd ? prefix.split(":", 3)[2] : prefix);
      prefix = null;
    }
    checkPrefix(family, prefix);
    if (parameters.flag("rejected") && parameters.optional("advertised_to").isPresent()) {
      throw new IllegalArgumentException(SENT_TO_NOBODY);
    } else if (parameters.flag("rejected") && parameters.flag("best")) {
      throw new IllegalArgumentException(
          "a rejected route is never the best; ask for one or the other");
    }
    List<Community> communities = new ArrayList<>();
    items(parameters, "community").map(Community::parse).forEach(communities::add);
    items(parameters, "route_target").map(Community::routeTarget).forEach(communities::add);
    return new RouteQuery(
        family,
        prefix,
        longestMatch,
        parameters
            .optional("received_from")
            .or(() -> parameters.optional("peer"))
            .map(Literals::address)
            .orElse(null),
        parameters.optional("advertised_to").map(Literals::address).orElse(null),
        parameters.flag("best"),
        new RouteFilter(
            within,
            rd,
            communities,
            parameters.optional("as_path").map(AsPathExpression::new).orElse(null),
            parameters.optional("next_hop").map(RouteFilters::hostOrPrefix).orElse(null),
            evpn,
            parameters.flag("rejected")),
        parameters.optional("after").isPresent() || parameters.optional("limit").isPresent()
            ? page(parameters)
            : null);
  }

  private static Function<NlriFormat, Stream<byte[]>> keysFor(String text) {
    return format -> format.keysFor(text, false).stream();
  }

  private static void checkPrefix(@Nullable Family family, @Nullable String prefix) {
    if (prefix == null) {
      return;
    }
    boolean understood =
        family != null
            ? new RouteSelector(family, new RouteQuery(family, prefix, false, null, null, false))
                .understandsPrefix()
            : RouteSelector.isPrintedForm(prefix)
                || Family.ALL.stream()
                    .map(Family::format)
                    .flatMap(keysFor(prefix))
                    .findAny()
                    .isPresent();
    if (!understood) {
      throw new IllegalArgumentException(
          "'"
              + prefix
              + "' is not a prefix of "
              + (family == null
                  ? "any family; write it like 192.0.2.0/24 or 2001:db8::1"
                  : family));
    }
  }

  private static RouteQuery.Page page(Parameters parameters) {
    return parameters
        .optional("after")
        .map(text -> Paging.cursor(text, "[a-z0-9-]+_([0-9a-f]{2})*"))
        .map(parts -> new RouteQuery.Page(Literals.family(parts[0]), parts[1]))
        .orElse(RouteQuery.Page.FIRST);
  }

  static String cursor(Family family, String key) {
    return family + "_" + key;
  }

  private static Stream<String> items(Parameters parameters, String name) {
    return parameters.optional(name).stream().flatMap(text -> Stream.of(text.split(",", -1)));
  }

  /** Of any of the three kinds, which their forms tell apart. */
  private static IpPrefix hostOrPrefix(String text) {
    if (text.contains("/")) {
      return IpPrefix.parse(text);
    }
    byte[] address = Literals.address(text).getAddress();
    return IpPrefix.of(address.length > 4, address, 0, Byte.SIZE * address.length);
  }
}
