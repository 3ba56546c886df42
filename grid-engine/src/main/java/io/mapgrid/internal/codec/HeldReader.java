package io.mapgrid.internal.codec;

import org.apache.fory.memory.MemoryBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Keeps one Fory reader out of its pool for a thread that decodes many values in a row, which saves an atomic operation
 * for each, and lets it use a {@link FlatRecordReader}. It serves only the thread that made it, and only until it is closed. Any other use falls back on the pool, so
 * an entry that refers to it may be kept, or passed to another thread.
 */
public final class HeldReader implements AutoCloseable {

    private @Nullable Thread thread = Thread.currentThread();
    private ForyPool.@Nullable Instance instance;

    private @Nullable FlatRecordReader flat;
    private @Nullable MemoryBuffer buffer;
    private boolean examined;

    /** The application's code that a read calls may decode another value. */
    private boolean reading;

    /** The reader of this pool, or null if the caller must take one itself. {@link #end} follows unless it is null. */
    ForyPool.@Nullable Instance begin(ForyPool pool) {
        if (thread != Thread.currentThread() || reading) {
            return null;
        }
        if (instance == null) {
            instance = pool.takeReader();
        }
        reading = instance.pool() == pool;
        return reading ? instance : null;
    }

    /** Is given what the reader has just read. The first value decides which class is read the short way. */
    void noteRead(Bytes bytes, Object value) {
        if (!examined && instance != null) {
            examined = true;
            flat = instance.flatReaderFor(value.getClass(), bytes);
            buffer = flat == null ? null : MemoryBuffer.fromByteArray(bytes.array());
        }
    }

    void end() {
        reading = false;
    }

    /** The value, or null if it has to be read in the ordinary way. */
    @Nullable
    Object readFlat(Bytes bytes, @Nullable ClassLoader loader) {
        Thread current = Thread.currentThread();
        if (thread != current
                || reading
                || flat == null
                || buffer == null
                || current.getContextClassLoader() != loader) {
            return null;
        }
        reading = true;
        try {
            return flat.read(bytes, buffer);
        } finally {
            reading = false;
        }
    }

    @Override
    public void close() {
        thread = null;
        buffer = null;
        if (flat != null) {
            flat.release();
            flat = null;
        }
        if (instance != null) {
            instance.pool().giveReader(instance);
            instance = null;
        }
    }
}
