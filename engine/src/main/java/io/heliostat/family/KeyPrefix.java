package io.heliostat.family;

import io.heliostat.net.IpPrefix;

/** The IP prefix within a route's key: a reusable twin of {@link IpPrefix}. */
public final class KeyPrefix {
  private boolean v6;
  private long high;
  private long low;
  private int length;

  void set(boolean isV6, byte[] in, int at, int bits) {
    v6 = isV6;
    high = IpPrefix.word(in, at, bits);
    low = IpPrefix.word(in, at + 8, bits - 64);
    length = bits;
  }

  public boolean v6() {
    return v6;
  }

  public long high() {
    return high;
  }

  public long low() {
    return low;
  }

  public int length() {
    return length;
  }

  @Override
  public String toString() {
    return new IpPrefix(v6, high, low, length).toString();
  }
}
