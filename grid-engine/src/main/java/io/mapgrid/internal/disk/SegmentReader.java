package io.mapgrid.internal.disk;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Reads one segment's frames, and tells a torn tail from damage.
 *
 * <p>A crash can leave the last frame unfinished. A power cut can also leave holes, of whole sectors of zeros, anywhere in
 * what was not synced. The log ends at either. Any other bad frame that has a good one after it is damage, and so is one in a
 * stretch that the manifest or a later frame says was synced.
 */
final class SegmentReader {
    private static final int SECTOR = 512;
    private static final int WINDOW = 256 * 1024;

    private final Directory.File file;
    private final String path;
    private final long salt;
    private final long whole;
    private final long size;
    private byte[] window = new byte[0];
    private long windowStart;

    /**
     * @param whole how much of it is known to have been synced
     * @param last whether it may go on beyond that
     */
    SegmentReader(Directory.File file, String path, long salt, long whole, boolean last) throws IOException {
        this.file = file;
        this.path = path;
        this.salt = salt;
        this.whole = whole;
        this.size = last ? file.size() : Math.min(whole, file.size());
    }

    /** Passes on each frame's records, which may be kept, and returns where the last whole frame ends. */
    long read(Consumer<Bytes> frames) throws IOException {
        FileHeader.SEGMENT.check(file, path);
        long offset = FileHeader.SIZE;
        for (Bytes records = frameAt(offset); records != null; records = frameAt(offset)) {
            try {
                frames.accept(records);
            } catch (In.MalformedException e) {
                throw UnusableDirectoryException.damaged(
                        path, offset, "has a record that cannot be read (" + e.getMessage() + ")");
            }
            offset += FrameHeader.SIZE + records.length();
        }
        if (offset < whole || isDamagedAt(offset)) {
            throw UnusableDirectoryException.damaged(
                    path, offset, offset == size ? "ends too early" : "does not match its checksum");
        }
        return offset;
    }

    private @Nullable Bytes frameAt(long offset) throws IOException {
        FrameHeader header = headerAt(offset);
        if (header == null || header.length() > size - offset - FrameHeader.SIZE) {
            return null;
        }
        int at = load(offset + FrameHeader.SIZE, header.length());
        Bytes records = Bytes.of(window, at, header.length());
        return header.matches(records) ? records : null;
    }

    private @Nullable FrameHeader headerAt(long offset) throws IOException {
        if (size - offset < FrameHeader.SIZE) {
            return null;
        }
        int at = load(offset, FrameHeader.SIZE);
        return FrameHeader.read(window, at, salt, offset);
    }

    private boolean isDamagedAt(long bad) throws IOException {
        boolean holeFound = false;
        for (long offset = bad + 1; offset < size; ) {
            FrameHeader later = headerAt(offset);
            if (later == null) {
                offset++;
                continue;
            }
            holeFound = holeFound || hasHole(bad, offset);
            if (!holeFound || later.synced() > bad) {
                return true;
            }
            offset += FrameHeader.SIZE + (long) later.length();
        }
        return false;
    }

    /** Whether a sector that the stretch touches has only zeros from the stretch's start on. */
    private boolean hasHole(long from, long to) throws IOException {
        for (long start = from; start < to; start += SECTOR - start % SECTOR) {
            int length = (int) Math.min(SECTOR - start % SECTOR, size - start);
            int at = load(start, length);
            if (Arrays.equals(window, at, at + length, new byte[length], 0, length)) {
                return true;
            }
        }
        return false;
    }

    /** Brings those bytes into the window, and says where they are in it. A window is never written again. */
    private int load(long offset, int length) throws IOException {
        if (offset < windowStart || offset + length > windowStart + window.length) {
            window = new byte[(int) Math.min(size - offset, Math.max(WINDOW, length + (long) FrameHeader.SIZE))];
            file.read(ByteBuffer.wrap(window), offset);
            windowStart = offset;
        }
        return (int) (offset - windowStart);
    }
}
