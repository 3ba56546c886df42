package io.mapgrid.internal.disk;

import io.mapgrid.internal.codec.Bytes;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Locale;
import java.util.UUID;
import java.util.regex.Pattern;

/** The segment that is being appended to. One thread appends, and any may sync. */
final class Segment {
    private static final Pattern NAME = Pattern.compile("\\d{12}\\.log");

    private final Directory.File file;
    private final long salt;
    private volatile long end;

    /** Where the last frame with records ends. */
    private volatile long recordsEnd;

    private volatile long synced;

    /** The most that a frame says was synced. */
    private long attested;

    /** Goes on after {@code end}, up to which the file is synced. */
    Segment(Directory.File file, long salt, long end) {
        this.file = file;
        this.salt = salt;
        this.end = end;
        this.recordsEnd = end;
        this.synced = end;
        this.attested = end;
    }

    static Segment create(Directory directory, UUID id, long number) throws IOException {
        Directory.File file = directory.create(nameOf(number));
        try {
            file.write(
                    FileHeader.SEGMENT.put(ByteBuffer.allocate(FileHeader.SIZE)).flip(), 0);
            file.sync();
        } catch (IOException e) {
            file.close();
            throw e;
        }
        return new Segment(file, saltOf(id, number), FileHeader.SIZE);
    }

    static String nameOf(long number) {
        return String.format(Locale.ROOT, "%012d.log", number);
    }

    /** Negative unless the name is a segment's. */
    static long numberOf(String name) {
        return NAME.matcher(name).matches() ? Long.parseLong(name.substring(0, 12)) : -1;
    }

    static long saltOf(UUID id, long number) {
        return id.getLeastSignificantBits() + number;
    }

    /** If it throws, the next frame takes the place of whatever was written of this one. */
    void append(Bytes frame) throws IOException {
        long known = synced;
        long start = end;
        FrameHeader.seal(frame, known, salt, start);
        file.write(ByteBuffer.wrap(frame.array(), frame.offset(), frame.length()), start);
        attested = known;
        end = start + frame.length();
        if (frame.length() > FrameHeader.SIZE) {
            recordsEnd = end;
        }
    }

    /** Leaves word that all records are synced, so that damage to the last of them is not taken for a torn tail. */
    void attest() throws IOException {
        if (attested < recordsEnd && synced >= recordsEnd) {
            append(Bytes.of(new byte[FrameHeader.SIZE]));
        }
    }

    /** Says whether there was anything to do. */
    synchronized boolean sync() throws IOException {
        long upTo = end;
        if (synced >= recordsEnd) {
            return false;
        }
        file.sync();
        synced = upTo;
        return true;
    }

    long end() {
        return end;
    }

    long synced() {
        return synced;
    }

    synchronized void close() throws IOException {
        file.close();
    }
}
