package io.mapgrid.internal.storage;

import io.mapgrid.internal.codec.Bytes;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/**
 * An entry as one run of bytes, the same on and off the heap.
 *
 * <pre>
 * version 8 | created 6 | updated 6 | accessed 6 | hits 4 | key length and flags 4 |
 * [stored 8] | [ttl 8] | [max-idle 8] | key | value
 * </pre>
 *
 * <p>Only the access time, the hits and the stored time ever change, so ranges of the key and the value may be handed out. Six bytes of
 * milliseconds last until the year 6429. A lifetime that is the key's own has its bits inverted. The flag for
 * the stored time is the sign bit of the hits.
 */
final class RecordLayout {

    static final int FIXED_HEADER = 34;
    static final int LONGEST_HEADER = FIXED_HEADER + 3 * Long.BYTES;

    private static final int VERSION = 0;
    private static final int CREATED = 8;
    private static final int UPDATED = 14;
    private static final int ACCESSED = 20;
    private static final int HITS = 26;
    private static final int STORED = FIXED_HEADER;
    private static final int HITS_BITS = 31;
    private static final int HAS_STORED = 1;
    private static final int HAS_TIME_TO_LIVE = 2;
    private static final int HAS_MAX_IDLE = 4;
    private static final int FLAG_BITS = 3;
    private static final long LATEST_TIME = (1L << 47) - 1;

    private static final VarHandle LONGS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
    private static final VarHandle INTS = MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.LITTLE_ENDIAN);

    private RecordLayout() {}

    static byte[] encode(Entry entry) {
        Bytes key = entry.key();
        Bytes value = entry.value();
        long timeToLive = entry.ownTimeToLive() ? ~entry.timeToLive() : entry.timeToLive();
        long maxIdle = entry.ownMaxIdle() ? ~entry.maxIdle() : entry.maxIdle();
        long shape = (long) key.length() << FLAG_BITS
                | (entry.storedAt() != 0 ? HAS_STORED : 0)
                | (timeToLive != 0 ? HAS_TIME_TO_LIVE : 0)
                | (maxIdle != 0 ? HAS_MAX_IDLE : 0);
        int keyAt = keyOffset(shape);
        byte[] record = endingIn(value.array(), value.offset(), value.length(), keyAt + key.length());
        LONGS.set(record, VERSION, entry.version());
        setTime(record, CREATED, entry.createdAt());
        setTime(record, UPDATED, entry.updatedAt());
        setTime(record, ACCESSED, entry.accessedAt());
        LONGS.set(record, HITS, shape << HITS_BITS | (entry.hits() & Integer.MAX_VALUE));
        if (entry.storedAt() != 0) {
            LONGS.set(record, STORED, entry.storedAt());
        }
        if (timeToLive != 0) {
            LONGS.set(record, changingBytes(shape), timeToLive);
        }
        if (maxIdle != 0) {
            LONGS.set(record, keyAt - Long.BYTES, maxIdle);
        }
        System.arraycopy(key.array(), key.offset(), record, keyAt, key.length());

        return record;
    }

    /** The copy follows the allocation at once, so that the JIT compiler need not fill the array with zeros first. */
    private static byte[] endingIn(byte[] source, int offset, int length, int at) {
        byte[] record = new byte[at + length];
        System.arraycopy(source, offset, record, at, length);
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
        boolean mortal = (shape(header) & (HAS_TIME_TO_LIVE | HAS_MAX_IDLE)) != 0;
        return mortal ? withHeaderOf(header, Bytes.EMPTY, Bytes.EMPTY).expiresAt() : Entry.NEVER;
    }

    private static Entry withHeaderOf(byte[] header, Bytes key, Bytes value) {
        long shape = shape(header);
        long timeToLive = (shape & HAS_TIME_TO_LIVE) == 0 ? 0 : (long) LONGS.get(header, changingBytes(shape));
        long maxIdle = (shape & HAS_MAX_IDLE) == 0 ? 0 : (long) LONGS.get(header, keyOffset(shape) - Long.BYTES);
        return new Entry(
                key,
                value,
                (long) LONGS.get(header, VERSION),
                time(header, CREATED),
                updatedAt(header),
                accessedAt(header),
                Math.max(timeToLive, ~timeToLive),
                Math.max(maxIdle, ~maxIdle),
                hits(header),
                timeToLive < 0,
                maxIdle < 0,
                (shape & HAS_STORED) == 0 ? 0 : (long) LONGS.get(header, STORED));
    }

    static Bytes key(byte[] record) {
        long shape = shape(record);
        return Bytes.of(record, keyOffset(shape), (int) (shape >>> FLAG_BITS));
    }

    static Bytes value(byte[] record) {
        int valueAt = valueOffset(record);
        return Bytes.of(record, valueAt, record.length - valueAt);
    }

    static int valueOffset(byte[] header) {
        long shape = shape(header);
        return keyOffset(shape) + (int) (shape >>> FLAG_BITS);
    }

    /** Needs no more of the record than the longest header and the length of {@code key}. */
    static boolean hasKey(byte[] record, Bytes key) {
        return shape(record) >>> FLAG_BITS == key.length() && key(record).equals(key);
    }

    static long updatedAt(byte[] header) {
        return time(header, UPDATED);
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
        return (int) INTS.get(header, HITS) & Integer.MAX_VALUE;
    }

    static void countHit(byte[] header) {
        if (hits(header) < Integer.MAX_VALUE) {
            INTS.set(header, HITS, (int) INTS.get(header, HITS) + 1);
        }
    }

    /** False if the record has no room for it. */
    static boolean setStoredAt(byte[] header, long time) {
        boolean hasRoom = (shape(header) & HAS_STORED) != 0;
        if (hasRoom) {
            LONGS.set(header, STORED, time);
        }
        return hasRoom;
    }

    /** The length of the record's start, in which lies all that ever changes. */
    static int changingBytes(byte[] header) {
        return changingBytes(shape(header));
    }

    private static int changingBytes(long shape) {
        return FIXED_HEADER + (int) (shape & HAS_STORED) * Long.BYTES;
    }

    /** The key's length and the flags. */
    private static long shape(byte[] header) {
        return (long) LONGS.get(header, HITS) >>> HITS_BITS;
    }

    private static int keyOffset(long shape) {
        return FIXED_HEADER + Long.bitCount(shape & (HAS_STORED | HAS_TIME_TO_LIVE | HAS_MAX_IDLE)) * Long.BYTES;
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
