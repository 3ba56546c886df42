package io.mapgrid.internal.persistence;

import io.mapgrid.internal.partition.Change;
import io.mapgrid.internal.partition.Content;
import io.mapgrid.internal.partition.CopyImage;
import io.mapgrid.internal.partition.Partition;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Writes all of a member's durable copies into the log, a piece at a time. On the log's thread. */
final class Checkpoint {
    private static final int PIECE_BYTES = 32 * 1024;

    private final CopyRecords records;
    private final KeptChanges kept;
    private final Deque<Partition> left;
    private @Nullable CopyImage image;
    private Content.@Nullable Snapshot snapshot;
    private long written;

    /** Once its segment has begun. A partition that comes later has its whole story in there. */
    Checkpoint(List<Partition> partitions, CopyRecords records, KeptChanges kept) {
        this.records = records;
        this.kept = kept;
        this.left = partitions.stream()
                .filter(partition -> partition.lane().isDurable())
                .collect(Collectors.toCollection(ArrayDeque::new));
        records.checkpointBegan();
    }

    boolean isAppended() {
        return left.isEmpty();
    }

    long written() {
        return written;
    }

    /** Appends about that many bytes. False if it must wait for a copy. If it throws, the checkpoint is of no use. */
    boolean advance(long bytes) {
        for (long until = written + bytes; written < until && !left.isEmpty(); ) {
            Partition partition = left.element();
            synchronized (partition) {
                if (image == null) {
                    image = CopyImage.of(partition);
                }
                if (image != null && !image.isSound()) {
                    return false;
                }
                if (image == null || image.isGone() || !appendPiece(partition, image)) {
                    left.remove();
                    image = null;
                    snapshot = null;
                }
            }
        }
        return true;
    }

    /** Says whether the copy has more. */
    private boolean appendPiece(Partition partition, CopyImage copy) {
        if (snapshot == null) {
            records.image(partition, copy.position());
            snapshot = kept.snapshot(partition, copy.content());
        }
        List<Change> piece = new ArrayList<>();
        boolean more = snapshot.next(PIECE_BYTES, piece);
        written += records.imagePiece(partition, copy.content(), copy.position().sequence(), piece);
        return more;
    }
}
