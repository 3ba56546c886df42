package io.mapgrid.internal.storage;

import io.mapgrid.config.GridConfig;
import io.mapgrid.config.InMemoryFormat;
import org.jspecify.annotations.Nullable;

/** Makes one member's tables, and owns the native memory that they share. Thread-safe. */
public final class EntryTables implements AutoCloseable {

    private final long nativeMemorySize;
    private volatile @Nullable NativeMemory nativeMemory;

    public EntryTables(GridConfig config) {
        this.nativeMemorySize = config.nativeMemorySize();
    }

    public EntryTable create(InMemoryFormat format) {
        Records records = format == InMemoryFormat.NATIVE ? new NativeRecords(nativeMemory()) : new HeapRecords();
        return new EntryTable(records, format == InMemoryFormat.OBJECT);
    }

    /** The most native memory that an entry of this size can take. */
    public static long nativeFootprint(int keyAndValueBytes) {
        return NativeMemory.worstFootprint((long) RecordLayout.LONGEST_HEADER + keyAndValueBytes);
    }

    /** The native memory that entries may take. */
    public long nativeCap() {
        NativeMemory memory = nativeMemory;
        return memory == null ? nativeMemorySize : memory.cap();
    }

    /** The native memory that entries take, backups included. */
    public long nativeUsed() {
        NativeMemory memory = nativeMemory;
        return memory == null ? 0 : memory.used();
    }

    /** The native memory that has been taken from the system. */
    public long nativeReserved() {
        NativeMemory memory = nativeMemory;
        return memory == null ? 0 : memory.reserved();
    }

    /**
     * Gives back the native memory that no table holds. The rest goes as each table is released, under its partition's
     * lock, since freeing it here could pull it from under a reader.
     */
    @Override
    public void close() {
        NativeMemory memory = nativeMemory;
        if (memory != null) {
            memory.close();
        }
    }

    private synchronized NativeMemory nativeMemory() {
        NativeMemory memory = nativeMemory;
        if (memory == null) {
            memory = new NativeMemory(nativeMemorySize);
            nativeMemory = memory;
        }
        return memory;
    }
}
