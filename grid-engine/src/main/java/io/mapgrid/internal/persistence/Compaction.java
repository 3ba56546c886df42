package io.mapgrid.internal.persistence;

import io.mapgrid.internal.disk.LogFiles;
import io.mapgrid.internal.disk.LogWriter;
import io.mapgrid.internal.partition.CopyImage;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Partition;
import java.io.IOException;
import java.io.SyncFailedException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps the log small, and tells when the disk is too full. On the log's thread.
 *
 * <p>A checkpoint begins when the log is half as large again as the live data. It writes two bytes for each byte of new changes,
 * so it ends before the log has grown by another one and a half. That makes three times the live data at most, plus an allowance
 * that keeps small logs from being rewritten all the time.
 */
final class Compaction {
    private static final Logger log = LoggerFactory.getLogger(Compaction.class);
    private static final long ALLOWANCE = 64 << 20;
    private static final long MARGIN = 32 << 20;
    private static final long STEP = 128 << 10;
    private static final long REVIEW_NANOS = 250_000_000;
    private static final long RETRY_NANOS = 5_000_000_000L;

    private final Node node;
    private final LogFiles files;
    private final LogWriter writer;
    private final CopyRecords records;
    private final KeptChanges kept;
    private final long allowance;

    /** What is left free beside the room for a checkpoint: for removals, and for what other members have already accepted. */
    private final long margin;

    private @Nullable Checkpoint checkpoint;
    private boolean mayEnd;
    private long ownBytes;
    private long unreviewed;
    private long reviewAt = System.nanoTime();
    private long retryAt = System.nanoTime();

    // The last checkpoint's size and the estimate of it, which correct the next estimate.
    private long lastSize = 1;
    private long lastEstimate = 1;

    private volatile long free;
    private volatile boolean full;

    Compaction(Node node, LogFiles files, LogWriter writer, CopyRecords records, KeptChanges kept) throws IOException {
        this.node = node;
        this.files = files;
        this.writer = writer;
        this.records = records;
        this.kept = kept;
        this.allowance = Math.min(ALLOWANCE, files.totalBytes() / 16);
        this.margin = Math.min(MARGIN, files.totalBytes() / 8);
        this.free = files.freeBytes();
    }

    /** From any thread. */
    long freeBytes() {
        return free;
    }

    /** From any thread: whether more data would leave no room for a checkpoint. */
    boolean isFull() {
        return full;
    }

    /** See {@link LogWriter.Client#afterBatch}. */
    boolean afterBatch(long bytes) throws SyncFailedException {
        Checkpoint running = checkpoint;
        // Whatever is thrown from here on, it may have lost a piece.
        checkpoint = null;
        try {
            unreviewed += bytes;
            if (System.nanoTime() - reviewAt >= 0 || unreviewed > margin / 8) {
                running = review(running);
            }
            return running != null && advance(running, Math.max(0, bytes - ownBytes));
        } catch (SyncFailedException e) {
            throw e;
        } catch (IOException e) {
            log.warn("Could not compact the log in {}; that is tried again: {}", files.path(), e.toString());
            retryAt = System.nanoTime() + RETRY_NANOS;
            return false;
        }
    }

    private @Nullable Checkpoint review(@Nullable Checkpoint running) throws IOException {
        reviewAt = System.nanoTime() + REVIEW_NANOS;
        unreviewed = 0;
        free = files.freeBytes();
        long live = liveBytes();
        full = free < margin + (running == null ? live : Math.max(0, live - running.written()));
        if (running != null) {
            return free < margin / 4 ? null : running;
        }
        if (System.nanoTime() - retryAt < 0) {
            return null;
        }
        if (!full) {
            files.keepReserve((int) (margin / 8));
        }
        long size = files.size();
        boolean due = size > live + live / 2 + allowance || (full && size > live + live / 16 + margin / 4);
        if (!due || free < live + margin / 2) {
            return null;
        }
        files.roll();
        mayEnd = false;
        ownBytes = 0;
        return new Checkpoint(node.partitions(), records, kept);
    }

    private boolean advance(Checkpoint running, long othersBytes) throws IOException {
        // All that had been appended at the last call has been written since. A member that closes lets go of its
        // copies.
        if (mayEnd && !writer.isClosed()) {
            files.dropEarlierSegments();
            lastSize = Math.max(1, running.written());
            lastEstimate = Math.max(1, estimate());
            reviewAt = System.nanoTime();
            return true;
        }
        long before = running.written();
        boolean goesOn = running.advance(Math.max(STEP, 2 * othersBytes));
        ownBytes = running.written() - before;
        mayEnd = running.isAppended() && !records.isMerging();
        checkpoint = running;
        return mayEnd || (goesOn && !running.isAppended());
    }

    /** About how large a checkpoint would be. */
    private long liveBytes() {
        long estimate = estimate();
        return lastSize >= lastEstimate
                ? estimate + lastSize - lastEstimate
                : (long) (estimate * Math.max(0.25, (double) lastSize / lastEstimate));
    }

    private long estimate() {
        long bytes = 0;
        for (Partition partition : node.partitions()) {
            if (partition.lane().isDurable()) {
                synchronized (partition) {
                    CopyImage copy = CopyImage.of(partition);
                    bytes += copy == null ? 0 : kept.bytesOf(partition, copy.content());
                }
            }
        }
        return bytes;
    }
}
