package io.mapgrid.internal.disk;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Out;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Records that are written together, and the tasks that wait for them. Not thread-safe. */
final class Batch {
    private static final int FRAME_BYTES = 128 * 1024;

    /** The frames that are full. */
    final ArrayDeque<Bytes> frames = new ArrayDeque<>();

    final List<Runnable> tasks = new ArrayList<>();

    /** Whether it has a record that a caller may be waiting for. */
    boolean awaited;

    boolean mustSync;
    boolean savesState;
    long bytes;
    private Out open = newFrame();

    /** Adds all of the record or, if that throws, none of it. */
    void add(Consumer<Out> record) {
        if (open.size() >= FRAME_BYTES) {
            Out next = newFrame();
            frames.add(open.toBytes());
            open = next;
        }
        int start = open.size();
        try {
            int section = open.beginSection();
            record.accept(open);
            open.endSection(section);
        } catch (RuntimeException | Error e) {
            open.truncate(start);
            throw e;
        }
        bytes += open.size() - start;
    }

    /** The first frame that has not been {@linkplain #written written}, or null. */
    @Nullable
    Bytes nextFrame() {
        return !frames.isEmpty() ? frames.element() : open.size() > FrameHeader.SIZE ? open.toBytes() : null;
    }

    void written() {
        if (frames.poll() == null) {
            boolean large = open.size() > 2 * FRAME_BYTES;
            open.truncate(FrameHeader.SIZE);
            // One large value must not keep its room for good.
            if (large) {
                open = newFrame();
            }
        }
    }

    boolean isEmpty() {
        return bytes == 0 && tasks.isEmpty() && !savesState && !mustSync;
    }

    void clear() {
        tasks.clear();
        awaited = false;
        mustSync = false;
        savesState = false;
        bytes = 0;
    }

    private static Out newFrame() {
        Out frame = new Out(FRAME_BYTES + 4096);
        frame.truncate(FrameHeader.SIZE);
        return frame;
    }
}
