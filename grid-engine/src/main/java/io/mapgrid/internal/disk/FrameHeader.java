package io.mapgrid.internal.disk;

import io.mapgrid.internal.codec.Bytes;
import java.nio.ByteBuffer;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * What comes before each batch of records in a segment. Its own checksum covers the directory, the segment and the offset as
 * well, so that a frame counts only where it was written, and not inside a user's value or in another member's file.
 *
 * @param length of the records; a frame with none is there only for its {@code synced}
 * @param synced how much of the segment had been synced when the frame was written
 */
record FrameHeader(int length, long synced, int checksum) {
    static final int SIZE = 20;

    /** Fills in the first {@link #SIZE} bytes of a frame, whose records follow. */
    static void seal(Bytes frame, long synced, long salt, long offset) {
        byte[] bytes = frame.array();
        int length = frame.length() - SIZE;
        ByteBuffer.wrap(bytes, frame.offset(), SIZE)
                .putInt(length)
                .putLong(synced)
                .putInt(checksum(bytes, frame.offset() + SIZE, length))
                .putInt(ownChecksum(bytes, frame.offset(), salt, offset));
    }

    /** Null unless a header was written at that offset. */
    static @Nullable FrameHeader read(byte[] window, int at, long salt, long offset) {
        ByteBuffer bytes = ByteBuffer.wrap(window);
        int length = bytes.getInt(at);
        long synced = bytes.getLong(at + 4);
        return length >= 0
                        && synced >= FileHeader.SIZE
                        && synced <= offset
                        && bytes.getInt(at + 16) == ownChecksum(window, at, salt, offset)
                ? new FrameHeader(length, synced, bytes.getInt(at + 12))
                : null;
    }

    boolean matches(Bytes records) {
        return checksum == checksum(records.array(), records.offset(), records.length());
    }

    private static int checksum(byte[] bytes, int from, int length) {
        CRC32C crc = new CRC32C();
        crc.update(bytes, from, length);
        return (int) crc.getValue();
    }

    private static int ownChecksum(byte[] bytes, int at, long salt, long offset) {
        ByteBuffer covered =
                ByteBuffer.allocate(32).putLong(salt).putLong(offset).put(bytes, at, 16);
        return checksum(covered.array(), 0, 32);
    }
}
