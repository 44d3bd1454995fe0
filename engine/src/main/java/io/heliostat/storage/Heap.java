package io.heliostat.storage;

import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.lang.management.MemoryType;
import java.util.List;

/** The part of the Java heap that holds long-lived objects, in bytes. */
public interface Heap {
  long most();

  /** With the garbage. Cheap. */
  long used();

  /** Without it, which takes a full collection. */
  long live();

  static Heap ofThisProcess() {
    // The young generation's pools are those that support no threshold.
    List<MemoryPoolMXBean> pools =
        ManagementFactory.getMemoryPoolMXBeans().stream()
            .filter(pool -> pool.getType() == MemoryType.HEAP && pool.isUsageThresholdSupported())
            .toList();
    long most = pools.stream().mapToLong(pool -> pool.getUsage().getMax()).max().orElse(-1);
    return new Heap() {
      @Override
      public long most() {
        return most > 0 ? most : Runtime.getRuntime().maxMemory();
      }

      @Override
      public long used() {
        return pools.stream().mapToLong(pool -> pool.getUsage().getUsed()).sum();
      }

      @Override
      public long live() {
        System.gc();
        return used();
      }
    };
  }
}
