package io.mapgrid.internal.persistence;

import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.disk.LogWriter;
import io.mapgrid.internal.partition.Change;
import io.mapgrid.internal.partition.Content;
import io.mapgrid.internal.partition.CopyPosition;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Partition;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;

/** Turns what happens to the copies into records of the log. Thread-safe. */
final class CopyRecords {
    private final Node node;
    private final LogWriter writer;
    private final KeptChanges kept;
    private final Runnable wake;
    private final AtomicInteger merging = new AtomicInteger();
    private volatile long termInstalled;

    CopyRecords(Node node, LogWriter writer, KeptChanges kept) {
        this.node = node;
        this.writer = writer;
        this.kept = kept;
        this.wake = writer::wake;
    }

    void began(Partition partition, CopyPosition position) {
        append(out -> position.writeTo(RecordKind.BEGAN.begin(out, node.clock(), partition)));
    }

    /** Another copy may be dropped on the word that this one is complete, so a power cut must not undo that. */
    void advanced(Partition partition, CopyPosition position) {
        append(out -> position.writeTo(RecordKind.ADVANCED.begin(out, node.clock(), partition)));
        writer.requireSync();
    }

    void changed(Partition partition, Content content, long epoch, long sequence, Change change, boolean newEpoch) {
        boolean keeps = kept.keeps(partition, content, change);
        if (keeps || newEpoch || KeptChanges.spendsSequence(change)) {
            append(out -> {
                RecordKind.CHANGED
                        .begin(out, node.clock(), partition)
                        .writeLong(epoch)
                        .writeLong(sequence);
                if (keeps) {
                    change.writeTo(out);
                }
            });
        }
        if (KeptChanges.needsSync(change)) {
            writer.requireSync();
        }
    }

    void filled(Partition partition, Content content, long sequence, List<Change> chunk) {
        List<Change> changes = kept.keptOf(partition, content, chunk);
        if (!changes.isEmpty()) {
            append(out -> RecordKind.FILLED
                    .begin(out, node.clock(), partition)
                    .writeLong(sequence)
                    .writeList(changes, Change::writeAsSection));
        }
    }

    void dropped(Partition partition) {
        append(out -> RecordKind.DROPPED.begin(out, node.clock(), partition));
    }

    Runnable diverged(Partition partition, long fork) {
        long id = ThreadLocalRandom.current().nextLong();
        append(out -> RecordKind.DIVERGED
                .begin(out, node.clock(), partition)
                .writeLong(id)
                .writeLong(fork));
        return merging(id);
    }

    /** Counts the diverged copy as being merged until the task that is returned has run. */
    Runnable merging(long id) {
        merging.incrementAndGet();
        return () -> {
            writer.append(out -> RecordKind.MERGED.begin(out, node.clock()).writeLong(id));
            merging.decrementAndGet();
            writer.wake();
        };
    }

    /** Whether the log has copies that no checkpoint would. */
    boolean isMerging() {
        return merging.get() > 0;
    }

    void termInstalled(long term) {
        append(out -> RecordKind.TERM_INSTALLED.begin(out, node.clock()).writeLong(term));
        termInstalled = term;
        writer.requireSync();
    }

    void restored(long term) {
        termInstalled = term;
    }

    void checkpointBegan() {
        long term = termInstalled;
        writer.appendUnawaited(
                out -> RecordKind.TERM_INSTALLED.begin(out, node.clock()).writeLong(term));
    }

    void image(Partition partition, CopyPosition position) {
        writer.appendUnawaited(out -> position.writeTo(RecordKind.IMAGE.begin(out, node.clock(), partition)));
    }

    /** Returns the record's size. */
    int imagePiece(Partition partition, Content content, long sequence, List<Change> piece) {
        List<Change> changes = kept.keptOf(partition, content, piece);
        int[] size = {0};
        if (!changes.isEmpty()) {
            writer.appendUnawaited(out -> {
                int start = out.size();
                RecordKind.IMAGE_PIECE
                        .begin(out, node.clock(), partition)
                        .writeLong(sequence)
                        .writeList(changes, Change::writeAsSection);
                size[0] = out.size() - start;
            });
        }
        return size[0];
    }

    boolean defer(Runnable task) {
        node.afterwards(wake);
        return writer.defer(task);
    }

    /** The writer is woken at the next flush, so that what one thread does in a go is one write. */
    private void append(Consumer<Out> record) {
        node.afterwards(wake);
        writer.append(record);
    }
}
