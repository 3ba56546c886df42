package io.mapgrid.internal.codec;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/**
 * An encoded key or value: a range of an array that nobody changes any more.
 *
 * <p>A range keeps its whole array alive, so whoever keeps one for long calls {@link #compact()}.
 */
public final class Bytes implements Comparable<Bytes> {

    public static final Bytes EMPTY = of(new byte[0]);

    private static final VarHandle LONGS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
    private static final long GOLDEN_RATIO = 0x9E3779B97F4A7C15L;

    private final byte[] array;
    private final int offset;
    private final int length;
    private int hash;

    private Bytes(byte[] array, int offset, int length) {
        this.array = array;
        this.offset = offset;
        this.length = length;
    }

    public static Bytes of(byte[] array) {
        return new Bytes(array, 0, array.length);
    }

    public static Bytes of(byte[] array, int offset, int length) {
        return new Bytes(array, offset, length);
    }

    public byte[] array() {
        return array;
    }

    public int offset() {
        return offset;
    }

    public int length() {
        return length;
    }

    public byte[] toArray() {
        return Arrays.copyOfRange(array, offset, offset + length);
    }

    /** The same bytes in an array of exactly their size. */
    public Bytes compact() {
        return length == array.length ? this : of(toArray());
    }

    /** No JVM or release may change it: it decides a key's place in an iteration, and its {@link #partitionHash}. */
    @Override
    public int hashCode() {
        int known = hash;
        if (known == 0) {
            known = computeHash();
            hash = known;
        }
        return known;
    }

    /** Of a key: what decides its partition. It needs no class, so every member can tell. */
    public int partitionHash() {
        return PartitionedKeys.isOne(this) ? PartitionedKeys.hashOf(this) : hashCode();
    }

    private int computeHash() {
        long state = length;
        int at = offset;
        int end = offset + length;
        for (; at + Long.BYTES <= end; at += Long.BYTES) {
            state = mix(state, (long) LONGS.get(array, at));
        }
        long tail = 0;
        for (; at < end; at++) {
            tail = tail << 8 | (array[at] & 0xFF);
        }
        return (int) mix(mix(state, tail), 0);
    }

    private static long mix(long state, long word) {
        long product = (state ^ word) * GOLDEN_RATIO;
        return product ^ product >>> 32;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return this == other
                || (other instanceof Bytes that
                        && Arrays.equals(
                                array, offset, offset + length, that.array, that.offset, that.offset + that.length));
    }

    @Override
    public int compareTo(Bytes that) {
        return Arrays.compareUnsigned(
                array, offset, offset + length, that.array, that.offset, that.offset + that.length);
    }

    @Override
    public String toString() {
        int shown = Math.min(length, 32);
        return HexFormat.of().formatHex(array, offset, offset + shown) + (shown < length ? "..." : "");
    }
}
