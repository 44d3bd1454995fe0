package io.heliostat.feed;

import com.google.common.hash.Hashing;
import java.util.Arrays;

/** Bytes as a map key. {@link Arrays#hashCode} would give thousands of prefixes the same hash. */
record Octets(byte[] bytes, int hash) {
  Octets(byte[] bytes) {
    this(bytes, Hashing.murmur3_32_fixed().hashBytes(bytes).asInt());
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof Octets that && Arrays.equals(bytes, that.bytes);
  }

  @Override
  public int hashCode() {
    return hash;
  }
}
