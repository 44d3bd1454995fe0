package io.heliostat.metrics;

import com.sun.management.UnixOperatingSystemMXBean;
import java.lang.management.BufferPoolMXBean;
import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.lang.management.MemoryType;
import java.lang.management.MemoryUsage;
import java.util.Objects;

/** Memory, collections and files of this process. */
final class JvmMetrics {
  private JvmMetrics() {}

  static void addTo(Exposition out) {
    memory(out);
    for (GarbageCollectorMXBean gc : ManagementFactory.getGarbageCollectorMXBeans()) {
      out.add(Metric.JVM_GC_COLLECTIONS_TOTAL, gc.getCollectionCount(), gc.getName());
      out.addSeconds(Metric.JVM_GC_SECONDS_TOTAL, gc.getCollectionTime() * 1000, gc.getName());
    }
    out.add(Metric.JVM_THREADS, ManagementFactory.getThreadMXBean().getThreadCount());
    long startMillis = ManagementFactory.getRuntimeMXBean().getStartTime();
    out.addSeconds(Metric.PROCESS_START_TIME_SECONDS, startMillis * 1000);
    if (ManagementFactory.getOperatingSystemMXBean() instanceof UnixOperatingSystemMXBean unix) {
      out.addSeconds(Metric.PROCESS_CPU_SECONDS_TOTAL, unix.getProcessCpuTime() / 1000);
      out.add(Metric.PROCESS_OPEN_FDS, unix.getOpenFileDescriptorCount());
      out.add(Metric.PROCESS_MAX_FDS, unix.getMaxFileDescriptorCount());
    }
  }

  private static void memory(Exposition out) {
    MemoryUsage heap = ManagementFactory.getMemoryMXBean().getHeapMemoryUsage();
    MemoryUsage other = ManagementFactory.getMemoryMXBean().getNonHeapMemoryUsage();
    long direct =
        ManagementFactory.getPlatformMXBeans(BufferPoolMXBean.class).stream()
            .filter(pool -> pool.getName().equals("direct"))
            .mapToLong(BufferPoolMXBean::getMemoryUsed)
            .sum();
    long afterGc =
        ManagementFactory.getMemoryPoolMXBeans().stream()
            .filter(pool -> pool.getType() == MemoryType.HEAP)
            .map(MemoryPoolMXBean::getCollectionUsage)
            .filter(Objects::nonNull)
            .mapToLong(MemoryUsage::getUsed)
            .sum();
    out.add(Metric.JVM_MEMORY_USED_BYTES, heap.getUsed(), "heap");
    out.add(Metric.JVM_MEMORY_USED_BYTES, other.getUsed(), "nonheap");
    out.add(Metric.JVM_MEMORY_USED_BYTES, direct, "direct");
    out.add(Metric.JVM_HEAP_MAX_BYTES, heap.getMax());
    out.add(Metric.JVM_HEAP_AFTER_GC_BYTES, afterGc);
  }
}
