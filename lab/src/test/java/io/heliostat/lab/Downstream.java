package io.heliostat.lab;

/**
 * An eBGP neighbour behind the routers, which says nothing and takes whatever they send. A router
 * that loses a route withdraws it here, so a loss shows on the wire whichever daemon it is and
 * whatever the cause: a withdrawal, a flush or a timer.
 */
final class Downstream {
  static final int AS = 64999;
  private final Host host;

  Downstream(Host host) {
    this.host = host;
    Lab.needs("bird");
    String config =
        """
        router id %1$s;
        log stderr all;
        protocol device {}
        protocol bgp {
          local %1$s as %2$d;
          neighbor range %3$s as %4$d;
          ipv4 { import none; export none; };
          ipv6 { import none; export none; };
        }
        """
            .formatted(host.address(), AS, Lab.RANGE, Lab.AS);
    Text.write(host.file("bird.conf"), config);
    host.start("bird", "bird", "-f", "-c", "bird.conf", "-s", "bird.ctl");
  }

  String address() {
    return host.address();
  }
}
