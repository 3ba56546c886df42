package io.mapgrid.benchmarks.harness;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.util.HashMap;
import java.util.Map;

/** Counts the bytes that this JVM's threads allocate on the heap. A thread that ends between two counts is missed. */
public final class AllocationCounter {

    private final Map<Long, Long> counted = new HashMap<>();

    public long sinceLastCount() {
        ThreadMXBean threads = ManagementFactory.getPlatformMXBean(ThreadMXBean.class);
        long[] ids = threads.getAllThreadIds();
        long[] allocated = threads.getThreadAllocatedBytes(ids);
        long sum = 0;
        for (int i = 0; i < ids.length; i++) {
            if (allocated[i] >= 0) {
                sum += allocated[i] - counted.getOrDefault(ids[i], 0L);
                counted.put(ids[i], allocated[i]);
            }
        }
        return sum;
    }
}
