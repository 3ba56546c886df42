package io.mapgrid.internal.storage;

import java.util.Arrays;

/** Records as one array each, which readers share without a copy. */
final class HeapRecords implements Records {

    private static final byte[] VACANT = {};
    private static final byte[][] NONE = {};
    private static final int ARRAY_HEADER = 16;

    private byte[][] records = NONE;
    private long bytes;

    @Override
    public byte[] load(int slot) {
        return records[slot];
    }

    @Override
    public byte[][] loadAll(int slots) {
        return Arrays.copyOf(records, slots);
    }

    @Override
    public byte[] loadStart(int slot, int length) {
        return records[slot];
    }

    @Override
    public void saveHeader(int slot, byte[] loaded) {
        // The loaded array is the record itself.
    }

    @Override
    public void store(int slot, byte[] record) {
        records[slot] = record;
        bytes += footprint(record);
    }

    @Override
    public void replace(int slot, byte[] record) {
        free(slot);
        store(slot, record);
    }

    @Override
    public void free(int slot) {
        bytes -= footprint(records[slot]);
        records[slot] = VACANT;
    }

    @Override
    public void move(int from, int to) {
        records[to] = records[from];
        records[from] = VACANT;
    }

    @Override
    public void resize(int slots) {
        records = slots == 0 ? NONE : Arrays.copyOf(records, slots);
    }

    @Override
    public long heapBytes() {
        return bytes;
    }

    @Override
    public long nativeBytes() {
        return 0;
    }

    @Override
    public boolean hasRoomFor(long recordLength) {
        return true;
    }

    @Override
    public void trim() {
        // The collector does that.
    }

    private static long footprint(byte[] record) {
        return (ARRAY_HEADER + record.length + 7L) & ~7L;
    }
}
