package io.heliostat.shard;

import io.heliostat.family.Nlri;
import io.heliostat.net.Bytes;
import io.heliostat.rib.Paths;
import it.unimi.dsi.fastutil.ints.IntArrays;
import java.util.Arrays;

/** Sorts prefixes as operators list them: by address, then by the length that leads the key. */
final class PrefixOrder {
  private PrefixOrder() {}

  static int[] sorted(Paths paths, int[] prefixes) {
    Nlri left = new Nlri();
    Nlri right = new Nlri();
    IntArrays.unstableSort(
        prefixes,
        (a, b) -> {
          paths.read(a, 0, left);
          paths.read(b, 0, right);
          Bytes x = left.key;
          Bytes y = right.key;
          int order = Arrays.compareUnsigned(x.array(), 1, x.size(), y.array(), 1, y.size());
          return order != 0 ? order : Byte.compareUnsigned(x.array()[0], y.array()[0]);
        });
    return prefixes;
  }
}
