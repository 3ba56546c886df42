package io.mapgrid.internal.codec;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.UUID;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** Writes the fields of a message into a growing array; {@link In} reads them. Not thread-safe. */
public final class Out {

    /** A range that stands in for its copy: it belongs before byte {@code at} of the buffer. */
    private record Shared(int at, Bytes range) {}

    private static final int SMALLEST_SHARED = 2048;

    /** A shared range keeps its whole array alive, which may be no more than this many times as long. */
    private static final int MOST_KEPT_ALIVE = 8;

    private byte[] buffer;
    private int size;
    private boolean shares;
    private List<Shared> shared = List.of();
    private int sharedSize;

    public Out() {
        this(64);
    }

    public Out(int capacity) {
        buffer = new byte[capacity];
    }

    /** One that refers to large ranges and does not copy them. Take what it holds with {@link #toComposite}. */
    public static Out sharing(int capacity) {
        Out out = new Out(capacity);
        out.shares = true;
        return out;
    }

    public int size() {
        return size + sharedSize;
    }

    /** Whether it holds a range that it has not copied. */
    public boolean isComposite() {
        return sharedSize > 0;
    }

    /** Forgets what was written since {@link #size()} was {@code earlier}. Needs no memory. */
    public void truncate(int earlier) {
        for (int i = shared.size() - 1; i >= 0 && shared.get(i).at() + sharedSize > earlier; i--) {
            sharedSize -= shared.remove(i).range().length();
        }
        size = earlier - sharedSize;
    }

    /** What was written so far, not copied unless it {@linkplain #isComposite() is composite}. */
    public Bytes toBytes() {
        return isComposite() ? toComposite().joined() : Bytes.of(buffer, 0, size);
    }

    /** What was written so far, not copied. */
    public CompositeBytes toComposite() {
        List<Bytes> parts = new ArrayList<>(2 * shared.size() + 1);
        int from = 0;
        for (Shared next : shared) {
            parts.add(Bytes.of(buffer, from, next.at() - from));
            parts.add(next.range());
            from = next.at();
        }
        parts.add(Bytes.of(buffer, from, size - from));
        return new CompositeBytes(parts);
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
        if (value.length() >= SMALLEST_SHARED && shares && value.array().length / MOST_KEPT_ALIVE <= value.length()) {
            share(value);
            return this;
        }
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
        int length = size - start;
        for (int i = shared.size() - 1; i >= 0 && shared.get(i).at() > start; i--) {
            length += shared.get(i).range().length();
        }
        putFixed(start - 4, length, 4);
    }

    private void share(Bytes range) {
        int grown = Math.addExact(size(), range.length()) - size;
        if (shared.isEmpty()) {
            shared = new ArrayList<>(4);
        }
        shared.add(new Shared(size, range));
        sharedSize = grown;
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
