package io.heliostat.lab;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * What can go wrong with the lab's networks. Faults add up until {@link #heal}. A cut is silent:
 * the carrier stays, and nobody sees a FIN or RST.
 */
final class NetworkFaults {
  /**
   * Linux dials from this port up, so a segment to a lower one comes from the side that dialled.
   */
  private static final int FIRST_EPHEMERAL_PORT = 32768;

  private final Host bridge;
  private final List<Runnable> repairs = new ArrayList<>();

  NetworkFaults(Host bridge) {
    this.bridge = bridge;
  }

  /** Drops every frame to and from a host, on both networks. */
  void cut(Host host) {
    String ports = ports(List.of(host));
    drop("iifname " + ports, "oifname " + ports);
  }

  /** Drops every frame to and from a host's {@code eth0}. */
  void cutFirstLink(Host host) {
    drop("iifname " + host.port(), "oifname " + host.port());
  }

  /** Takes the carrier from a host's {@code eth0}, as a pulled cable does. */
  void unplugFirstLink(Host host) {
    bridge.ip("link set %s down".formatted(host.port()));
    repairs.add(() -> bridge.ip("link set %s up".formatted(host.port())));
  }

  /** Shuts {@code eth0} down on the host itself, which also loses its routes over it. */
  void shutFirstLink(Host host) {
    host.ip("link set eth0 down");
    // The kernel forgets the IPv6 addresses of a link that is shut down.
    repairs.add(
        () ->
            host.ip(
                "link set eth0 up\naddress replace %s/64 dev eth0 nodad"
                    .formatted(host.address6())));
  }

  /** Drops every frame between two groups. Hosts in neither still reach both. */
  void partition(List<Host> one, List<Host> other) {
    drop(direction(one, other), direction(other, one));
  }

  /** Drops the frames of one direction. */
  void cutOneWay(List<Host> from, List<Host> to) {
    drop(direction(from, to));
  }

  /**
   * Cuts the connections that one group opens to the other, old and new, as a firewall might. Those
   * that are opened the other way go on working.
   */
  void cutConnections(List<Host> from, List<Host> to) {
    drop(direction(from, to) + " tcp dport < " + FIRST_EPHEMERAL_PORT);
  }

  /**
   * Cuts the busiest of the connections that one host has opened to a port of another, as a
   * firewall that has forgotten it would. New connections work.
   */
  void cutBusiestConnection(Host from, String address, int port) {
    String sockets = from.run("ss", "-HtinO", "state", "established", "dst", address + ":" + port);
    String source =
        Pattern.compile(":(\\d+) +\\S+:" + port + " .*?bytes_sent:(\\d+)")
            .matcher(sockets)
            .results()
            .max(Comparator.comparingLong(socket -> Long.parseLong(socket.group(2))))
            .orElseThrow(() -> new AssertionError("no connection in: " + sockets))
            .group(1);
    drop("iifname " + ports(List.of(from)) + " tcp sport " + source + " tcp dport " + port);
  }

  /** Drops ARP requests that have no sender address, as some routers do. */
  void dropArpProbes() {
    drop("arp saddr ip 0.0.0.0");
  }

  /** Drops a share of all frames, for good. */
  void lose(int percent) {
    load("loss", "numgen random mod 100 < " + percent);
  }

  /** Ends all faults. */
  void heal() {
    bridge.run("nft", "add table bridge faults; delete table bridge faults");
    repairs.forEach(Runnable::run);
    repairs.clear();
  }

  private void drop(String... matches) {
    load("faults", matches);
  }

  private void load(String table, String... matches) {
    String rules =
        """
        table bridge %s {
          chain forward {
            type filter hook forward priority 0;
            %s
          }
        }
        """
            .formatted(table, Text.each(List.of(matches), match -> match + " drop\n"));
    bridge.run("nft", "-f", Text.write(bridge.file("faults.nft"), rules).toString());
  }

  private static String direction(List<Host> from, List<Host> to) {
    return "iifname " + ports(from) + " oifname " + ports(to);
  }

  private static String ports(List<Host> hosts) {
    return hosts.stream()
        .map(host -> host.port() + ", " + host.secondPort())
        .collect(Collectors.joining(", ", "{ ", " }"));
  }
}
