package io.mapgrid.internal.codec;

import java.util.Collections;
import java.util.Map;
import java.util.WeakHashMap;
import org.apache.fory.memory.MemoryAllocator;
import org.apache.fory.memory.MemoryBuffer;

/**
 * Stops a write as its buffer is about to outgrow {@code grid.limits.value-size}, before the memory is spent. Fory has
 * one allocator for all buffers, so this one passes those of its other users on.
 */
final class BoundedBuffers implements MemoryAllocator {

    /** Fory reserves a little more than it goes on to write. */
    private static final int SLACK = 64 * 1024;

    private static final Map<MemoryBuffer, Limits> LIMITS = Collections.synchronizedMap(new WeakHashMap<>());

    static {
        MemoryBuffer.setGlobalAllocator(new BoundedBuffers(MemoryBuffer.getGlobalAllocator()));
    }

    private final MemoryAllocator others;

    private BoundedBuffers(MemoryAllocator others) {
        this.others = others;
    }

    static MemoryBuffer create(int capacity, Limits limits) {
        MemoryBuffer buffer = MemoryBuffer.fromByteArray(new byte[capacity]);
        LIMITS.put(buffer, limits);
        return buffer;
    }

    @Override
    public MemoryBuffer allocate(int capacity) {
        return others.allocate(capacity);
    }

    @Override
    public void grow(MemoryBuffer buffer, int capacity) {
        Limits limits = LIMITS.get(buffer);
        if (limits == null) {
            others.grow(buffer, capacity);
        } else if (capacity > buffer.size()) {
            limits.checkValueSize((long) capacity - SLACK);
            long most = Math.min((long) limits.valueSize() + SLACK, Integer.MAX_VALUE - 8);
            byte[] larger = new byte[(int) Math.max(capacity, Math.min(2L * capacity, most))];
            buffer.get(0, larger, 0, buffer.size());
            buffer.initHeapBuffer(larger, 0, larger.length);
        }
    }
}
