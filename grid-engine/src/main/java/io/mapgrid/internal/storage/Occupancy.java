package io.mapgrid.internal.storage;

import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.AtomicLong;

/** How much of one map a member owns. A partition's figures change under its lock, and all are read with none. */
final class Occupancy {

    private final AtomicIntegerArray entries;
    private final long[] bytes;
    private final AtomicLong allEntries = new AtomicLong();
    private final AtomicLong allBytes = new AtomicLong();

    Occupancy(int partitionCount) {
        entries = new AtomicIntegerArray(partitionCount);
        bytes = new long[partitionCount];
    }

    /** Sets a partition's figures, and says whether either has grown. */
    boolean set(int partition, int newEntries, long newBytes) {
        int moreEntries = newEntries - entries.getAndSet(partition, newEntries);
        long moreBytes = newBytes - bytes[partition];
        bytes[partition] = newBytes;
        if (moreEntries != 0) {
            allEntries.addAndGet(moreEntries);
        }
        if (moreBytes != 0) {
            allBytes.addAndGet(moreBytes);
        }
        return moreEntries > 0 || moreBytes > 0;
    }

    int partitionCount() {
        return bytes.length;
    }

    /** The entries in one partition, or in {@link Evictor#ALL}. */
    long entries(int scope) {
        return scope == Evictor.ALL ? allEntries.get() : entries.get(scope);
    }

    long bytes() {
        return allBytes.get();
    }
}
