package io.mapgrid.internal.storage;

import io.mapgrid.internal.codec.Bytes;
import org.jspecify.annotations.Nullable;

/**
 * The keys and values that a table had at one moment, expired or not. One thread may read it without the partition's
 * monitor, since a record's key and value never change, and nor do the bits that say where they lie.
 */
public final class TableSnapshot {

    /** Takes an entry's key and value, and its {@linkplain EntryTable#decoded decoded} value if one is kept. */
    public interface Visitor {
        void visit(Bytes key, Bytes value, @Nullable Object decoded);
    }

    private static final int PREFETCHED_RECORDS = 32;
    private static final int CACHE_LINE = 64;

    private final byte[][] records;
    private final @Nullable Object @Nullable [] decoded;

    /** Keeps the compiler from dropping the reads of {@link #prefetch}. */
    @SuppressWarnings("UnusedVariable")
    private int prefetched;

    TableSnapshot(byte[][] records, @Nullable Object @Nullable [] decoded) {
        this.records = records;
        this.decoded = decoded;
    }

    public int size() {
        return records.length;
    }

    public void forEach(Visitor visitor) {
        for (int from = 0; from < records.length; from += PREFETCHED_RECORDS) {
            int to = Math.min(records.length, from + PREFETCHED_RECORDS);
            prefetch(from, to);
            for (int slot = from; slot < to; slot++) {
                byte[] record = records[slot];
                visitor.visit(
                        RecordLayout.key(record), RecordLayout.value(record), decoded == null ? null : decoded[slot]);
            }
        }
    }

    /**
     * Records lie all over the heap. In a loop this short the processor waits for many cache misses at once, where the
     * visitor would wait for each in turn.
     */
    private void prefetch(int from, int to) {
        int sum = 0;
        for (int slot = from; slot < to; slot++) {
            byte[] record = records[slot];
            int last = record.length - 1;
            sum += record[Math.min(last, CACHE_LINE / 2)]
                    + record[Math.min(last, 3 * CACHE_LINE / 2)]
                    + record[Math.min(last, 5 * CACHE_LINE / 2)];
        }
        prefetched = sum;
    }
}
