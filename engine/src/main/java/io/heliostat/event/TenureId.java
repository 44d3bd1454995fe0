package io.heliostat.event;

import java.util.Comparator;

/**
 * One node's unbroken spell as the owner of one reflector. That node alone writes the tenure's
 * changes, and numbers them. A session lives and ends within one tenure.
 */
public record TenureId(String reflector, long epoch, String node) implements Comparable<TenureId> {
  private static final Comparator<TenureId> ORDER =
      Comparator.comparingLong(TenureId::epoch)
          .thenComparing(TenureId::node)
          .thenComparing(TenureId::reflector);

  /** Older first. */
  @Override
  public int compareTo(TenureId other) {
    return ORDER.compare(this, other);
  }

  @Override
  public String toString() {
    return reflector + " on " + node + " (epoch " + epoch + ")";
  }
}
