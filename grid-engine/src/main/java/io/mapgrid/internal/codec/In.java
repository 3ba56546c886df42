package io.mapgrid.internal.codec;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Reads what {@link Out} wrote. Every length is checked against the bytes that are left before anything is allocated,
 * and bad input always ends in a {@link MalformedException}.
 */
public final class In {

    /** The bytes are not what the reader was told to expect. */
    public static final class MalformedException extends RuntimeException {
        private static final long serialVersionUID = 1;

        public MalformedException(String message) {
            super(message);
        }
    }

    private final byte[] buffer;
    private final int end;
    private int at;

    public In(Bytes bytes) {
        this(bytes.array(), bytes.offset(), bytes.length());
    }

    private In(byte[] buffer, int offset, int length) {
        this.buffer = buffer;
        this.at = offset;
        this.end = offset + length;
    }

    public boolean hasMore() {
        return at < end;
    }

    /** Where the next byte lies in the array that is read. */
    public int position() {
        return at;
    }

    public int readByte() {
        return buffer[take(1)] & 0xFF;
    }

    public boolean readBoolean() {
        return readByte() != 0;
    }

    public <E extends Enum<E>> E readEnum(E[] constants) {
        int ordinal = readByte();
        if (ordinal >= constants.length) {
            throw new MalformedException("Unknown constant " + ordinal);
        }
        return constants[ordinal];
    }

    public long readLong() {
        long folded = 0;
        for (int shift = 0; shift < 64; shift += 7) {
            int next = readByte();
            folded |= (long) (next & 0x7F) << shift;
            if (next < 0x80) {
                return folded >>> 1 ^ -(folded & 1);
            }
        }
        throw new MalformedException("A number does not end");
    }

    public int readInt() {
        long value = readLong();
        if (value != (int) value) {
            throw new MalformedException(value + " is too large");
        }
        return (int) value;
    }

    public UUID readUuid() {
        return new UUID(fixed(8), fixed(8));
    }

    /** A range of the input, not a copy. */
    public @Nullable Bytes readNullableBytes() {
        int length = readInt();
        return length == -1 ? null : Bytes.of(buffer, take(length), length);
    }

    /** A range of the input, not a copy. */
    public Bytes readBytes() {
        int length = readInt();
        return Bytes.of(buffer, take(length), length);
    }

    public String readString() {
        int length = readInt();
        return new String(buffer, take(length), length, StandardCharsets.UTF_8);
    }

    public <T> List<T> readList(Function<In, T> reader) {
        int count = readInt();
        if (count < 0 || count > end - at) {
            throw new MalformedException("A list of " + count + " in " + (end - at) + " bytes");
        }
        List<T> items = new ArrayList<>(Math.min(count, 1024));
        for (int i = 0; i < count; i++) {
            items.add(reader.apply(this));
        }
        return items;
    }

    /** The next section; this reader goes on after it, however much of it is read. */
    public In readSection() {
        int length = (int) fixed(4);
        return new In(buffer, take(length), length);
    }

    private long fixed(int width) {
        int from = take(width);
        long value = 0;
        for (int i = 0; i < width; i++) {
            value |= (buffer[from + i] & 0xFFL) << (8 * i);
        }
        return value;
    }

    private int take(int length) {
        if (length < 0 || length > end - at) {
            throw new MalformedException("Expected " + length + " bytes but " + (end - at) + " are left");
        }
        at += length;
        return at - length;
    }
}
