package io.heliostat.lab.speaker;

/** An address family as it is numbered on the wire. */
public record AfiSafi(int afi, int safi) {
  public static final AfiSafi IPV4 = new AfiSafi(1, 1);
  public static final AfiSafi IPV6 = new AfiSafi(2, 1);
  public static final AfiSafi VPNV4 = new AfiSafi(1, 128);
  public static final AfiSafi RTC = new AfiSafi(1, 132);

  public String hex() {
    return "%04x%02x".formatted(afi, safi);
  }
}
