package io.mapgrid.internal.codec;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Collection;
import java.util.UUID;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** Writes the fields of a message into a growing array; {@link In} reads them. Not thread-safe. */
public final class Out {

    private byte[] buffer;
    private int size;

    public Out() {
        this(64);
    }

    public Out(int capacity) {
        buffer = new byte[capacity];
    }

    public int size() {
        return size;
    }

    /** Forgets what was written after the first {@code size} bytes. */
    public void truncate(int size) {
        this.size = size;
    }

    /** What was written so far, not copied. */
    public Bytes toBytes() {
        return Bytes.of(buffer, 0, size);
    }

    public Out writeByte(int value) {
        reserve(1);
        buffer[size++] = (byte) value;
        return this;
    }

    public Out writeBoolean(boolean value) {
        return writeByte(value ? 1 : 0);
    }

    public Out writeEnum(Enum<?> value) {
        return writeByte(value.ordinal());
    }

    /** Seven bits a byte, with the sign folded into the lowest bit, so that small numbers of either sign are short. */
    public Out writeLong(long value) {
        reserve(10);
        long rest = value << 1 ^ value >> 63;
        for (; (rest & ~0x7FL) != 0; rest >>>= 7) {
            buffer[size++] = (byte) (rest | 0x80);
        }
        buffer[size++] = (byte) rest;
        return this;
    }

    public Out writeInt(int value) {
        return writeLong(value);
    }

    public Out writeUuid(UUID value) {
        reserve(16);
        putFixed(size, value.getMostSignificantBits(), 8);
        putFixed(size + 8, value.getLeastSignificantBits(), 8);
        size += 16;
        return this;
    }

    public Out writeBytes(@Nullable Bytes value) {
        if (value == null) {
            return writeInt(-1);
        }
        writeInt(value.length());
        reserve(value.length());
        System.arraycopy(value.array(), value.offset(), buffer, size, value.length());
        size += value.length();
        return this;
    }

    public Out writeString(String value) {
        return writeBytes(Bytes.of(value.getBytes(StandardCharsets.UTF_8)));
    }

    public <T> Out writeList(Collection<? extends T> items, BiConsumer<? super T, Out> writer) {
        writeInt(items.size());
        for (T item : items) {
            writer.accept(item, this);
        }
        return this;
    }

    /** Starts a section that a reader can skip to its end, which is how a message gains fields. */
    public int beginSection() {
        reserve(4);
        size += 4;
        return size;
    }

    public void endSection(int start) {
        putFixed(start - 4, size - start, 4);
    }

    private void putFixed(int at, long value, int width) {
        for (int i = 0; i < width; i++) {
            buffer[at + i] = (byte) (value >>> (8 * i));
        }
    }

    private void reserve(int more) {
        if (buffer.length - size < more) {
            buffer = Arrays.copyOf(buffer, Math.max(Math.addExact(size, more) + 64, size + (size >> 1)));
        }
    }
}
