package io.mapgrid.internal.storage;

import java.util.Arrays;

/** Records in the member's native memory. Readers get copies, so memory can be reused as soon as it is freed. */
final class NativeRecords implements Records {

    private static final int[] NONE = {};

    private final NativeMemory memory;
    private int[] addresses = NONE;
    private long bytes;

    NativeRecords(NativeMemory memory) {
        this.memory = memory;
    }

    @Override
    public byte[] load(int slot) {
        return memory.read(addresses[slot], Integer.MAX_VALUE);
    }

    @Override
    public byte[] loadStart(int slot, int length) {
        return memory.read(addresses[slot], length);
    }

    @Override
    public void saveHeader(int slot, byte[] loaded) {
        memory.overwriteStart(addresses[slot], loaded, RecordLayout.changingBytes(loaded));
    }

    @Override
    public void store(int slot, byte[] record) {
        int address = memory.write(record);
        addresses[slot] = address;
        bytes += memory.footprint(address);
    }

    @Override
    public void replace(int slot, byte[] record) {
        int former = addresses[slot];
        store(slot, record);
        bytes -= memory.free(former);
    }

    @Override
    public void free(int slot) {
        bytes -= memory.free(addresses[slot]);
    }

    @Override
    public void move(int from, int to) {
        addresses[to] = addresses[from];
    }

    @Override
    public void resize(int slots) {
        addresses = slots == 0 ? NONE : Arrays.copyOf(addresses, slots);
    }

    @Override
    public long heapBytes() {
        return 0;
    }

    @Override
    public long nativeBytes() {
        return bytes;
    }

    @Override
    public boolean hasRoomFor(long recordLength) {
        return memory.hasRoomFor(recordLength);
    }

    @Override
    public void trim() {
        memory.trim();
    }
}
