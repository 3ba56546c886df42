package io.mapgrid.internal.storage;

import io.mapgrid.internal.codec.Bytes;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/**
 * An entry as one run of bytes, the same on and off the heap.
 *
 * <pre>
 * version 8 | created 6 | updated 6 | accessed 6 | hits 4 | key length and flags 4 | [ttl 8] | [max-idle 8] | key | value
 * </pre>
 *
 * <p>Only the access time and the hits ever change, so ranges of the key and the value may be handed out. Six bytes of
 * milliseconds last until the year 6429. A lifetime that is the key's own has its bits inverted.
 */
final class RecordLayout {

    static final int FIXED_HEADER = 34;
    static final int LONGEST_HEADER = FIXED_HEADER + 2 * Long.BYTES;

    private static final int VERSION = 0;
    private static final int CREATED = 8;
    private static final int UPDATED = 14;
    private static final int ACCESSED = 20;
    private static final int HITS = 26;
    private static final int SHAPE = 30;

    private static final int HAS_TIME_TO_LIVE = 1;
    private static final int HAS_MAX_IDLE = 2;
    private static final int FLAG_BITS = 2;
    private static final long LATEST_TIME = (1L << 47) - 1;

    private static final VarHandle LONGS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
    private static final VarHandle INTS = MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.LITTLE_ENDIAN);

    private RecordLayout() {}

    static byte[] encode(Entry entry) {
        Bytes key = entry.key();
        Bytes value = entry.value();
        long timeToLive = entry.ownTimeToLive() ? ~entry.timeToLive() : entry.timeToLive();
        long maxIdle = entry.ownMaxIdle() ? ~entry.maxIdle() : entry.maxIdle();
        int shape = key.length() << FLAG_BITS
                | (timeToLive != 0 ? HAS_TIME_TO_LIVE : 0)
                | (maxIdle != 0 ? HAS_MAX_IDLE : 0);
        int keyAt = keyOffset(shape);
        byte[] record = new byte[keyAt + key.length() + value.length()];
        LONGS.set(record, VERSION, entry.version());
        setTime(record, CREATED, entry.createdAt());
        setTime(record, UPDATED, entry.updatedAt());
        setTime(record, ACCESSED, entry.accessedAt());
        INTS.set(record, HITS, entry.hits());
        INTS.set(record, SHAPE, shape);
        if (timeToLive != 0) {
            LONGS.set(record, FIXED_HEADER, timeToLive);
        }
        if (maxIdle != 0) {
            LONGS.set(record, keyAt - Long.BYTES, maxIdle);
        }
        System.arraycopy(key.array(), key.offset(), record, keyAt, key.length());
        System.arraycopy(value.array(), value.offset(), record, keyAt + key.length(), value.length());
        return record;
    }

    static Entry decode(byte[] record) {
        return decode(record, key(record));
    }

    /** The entry, for a caller that holds the key already and may have hashed it. */
    static Entry decode(byte[] record, Bytes key) {
        return withHeaderOf(record, key, value(record));
    }

    static long expiresAt(byte[] header) {
        return withHeaderOf(header, Bytes.EMPTY, Bytes.EMPTY).expiresAt();
    }

    private static Entry withHeaderOf(byte[] header, Bytes key, Bytes value) {
        int shape = shape(header);
        long timeToLive = (shape & HAS_TIME_TO_LIVE) == 0 ? 0 : (long) LONGS.get(header, FIXED_HEADER);
        long maxIdle = (shape & HAS_MAX_IDLE) == 0 ? 0 : (long) LONGS.get(header, keyOffset(shape) - Long.BYTES);
        return new Entry(
                key,
                value,
                (long) LONGS.get(header, VERSION),
                time(header, CREATED),
                time(header, UPDATED),
                accessedAt(header),
                Math.max(timeToLive, ~timeToLive),
                Math.max(maxIdle, ~maxIdle),
                hits(header),
                timeToLive < 0,
                maxIdle < 0);
    }

    static Bytes key(byte[] record) {
        int shape = shape(record);
        return Bytes.of(record, keyOffset(shape), shape >>> FLAG_BITS);
    }

    static Bytes value(byte[] record) {
        int valueAt = valueOffset(record);
        return Bytes.of(record, valueAt, record.length - valueAt);
    }

    static int valueOffset(byte[] header) {
        int shape = shape(header);
        return keyOffset(shape) + (shape >>> FLAG_BITS);
    }

    /** Needs no more of the record than the longest header and the length of {@code key}. */
    static boolean hasKey(byte[] record, Bytes key) {
        return shape(record) >>> FLAG_BITS == key.length() && key(record).equals(key);
    }

    static long accessedAt(byte[] header) {
        return time(header, ACCESSED);
    }

    static void advanceAccessTime(byte[] header, long time) {
        if (time > accessedAt(header)) {
            setTime(header, ACCESSED, time);
        }
    }

    static int hits(byte[] header) {
        return (int) INTS.get(header, HITS);
    }

    static void countHit(byte[] header) {
        int hits = hits(header);
        if (hits < Integer.MAX_VALUE) {
            INTS.set(header, HITS, hits + 1);
        }
    }

    private static int shape(byte[] header) {
        return (int) INTS.get(header, SHAPE);
    }

    private static int keyOffset(int shape) {
        return FIXED_HEADER + Integer.bitCount(shape & (HAS_TIME_TO_LIVE | HAS_MAX_IDLE)) * Long.BYTES;
    }

    // A time is the upper six bytes of a long whose lower two belong to the field before it.
    private static long time(byte[] header, int at) {
        return (long) LONGS.get(header, at - 2) >> 16;
    }

    private static void setTime(byte[] header, int at, long time) {
        long neighbour = (long) LONGS.get(header, at - 2) & 0xFFFF;
        LONGS.set(header, at - 2, Math.max(-LATEST_TIME, Math.min(time, LATEST_TIME)) << 16 | neighbour);
    }
}
