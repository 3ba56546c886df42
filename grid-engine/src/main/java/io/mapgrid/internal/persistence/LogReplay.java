package io.mapgrid.internal.persistence;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.disk.LogFiles;
import io.mapgrid.internal.partition.Change;
import io.mapgrid.internal.partition.CopyPosition;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.partition.Restoration;
import io.mapgrid.internal.shard.MapWire;
import java.io.IOException;
import java.util.HashSet;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads a log's records back into copies. */
final class LogReplay {
    private static final Logger log = LoggerFactory.getLogger(LogReplay.class);
    private static final RecordKind[] KINDS = RecordKind.values();
    private static final long PROGRESS_NANOS = 2_000_000_000L;

    private final LogFiles files;
    private final Restoration copies;
    private final MapWire wire;
    private final ReplayClock clock;
    private final Set<Partition> imagesSkipped = new HashSet<>();
    private long progressAt = System.nanoTime() + PROGRESS_NANOS;
    private long bytes;
    private long termInstalled;

    LogReplay(LogFiles files, Restoration copies, MapWire wire, ReplayClock clock) {
        this.files = files;
        this.copies = copies;
        this.wire = wire;
        this.clock = clock;
    }

    void run() throws IOException {
        try {
            files.replay(this::readFrame);
        } finally {
            clock.reset();
        }
    }

    long bytes() {
        return bytes;
    }

    long termInstalled() {
        return termInstalled;
    }

    private void readFrame(Bytes records) {
        for (In in = new In(records); in.hasMore(); ) {
            In record = in.readSection();
            RecordKind kind = record.readEnum(KINDS);
            clock.setTo(record.readLong());
            if (kind == RecordKind.TERM_INSTALLED) {
                termInstalled = Math.max(termInstalled, record.readLong());
            } else if (kind == RecordKind.MERGED) {
                copies.merged(record.readLong());
            } else {
                read(kind, copies.partition(record.readInt()), record);
            }
        }
        bytes += records.length();
        if (System.nanoTime() - progressAt >= 0) {
            progressAt = System.nanoTime() + PROGRESS_NANOS;
            log.info(
                    "Recovering from {}: {} of about {} MB",
                    files.path(),
                    bytes / 1_000_000,
                    Math.max(bytes, files.size()) / 1_000_000);
        }
    }

    private void read(RecordKind kind, Partition partition, In in) {
        switch (kind) {
            case BEGAN -> copies.begin(partition, CopyPosition.read(in));
            case ADVANCED -> copies.advance(partition, CopyPosition.read(in));
            case CHANGED -> {
                long epoch = in.readLong();
                long sequence = in.readLong();
                copies.change(
                        partition, epoch, sequence, in.hasMore() && copies.has(partition) ? wire.readChange(in) : null);
            }
            case FILLED -> fill(partition, in);
            case DROPPED -> copies.drop(partition);
            case DIVERGED -> copies.diverge(partition, in.readLong(), in.readLong());
            case IMAGE -> {
                if (copies.has(partition)) {
                    imagesSkipped.add(partition);
                } else {
                    imagesSkipped.remove(partition);
                    copies.begin(partition, CopyPosition.read(in));
                }
            }
            case IMAGE_PIECE -> {
                if (!imagesSkipped.contains(partition)) {
                    fill(partition, in);
                }
            }
            case MERGED, TERM_INSTALLED -> throw new IllegalArgumentException(kind + " names no partition");
        }
    }

    private void fill(Partition partition, In in) {
        copies.fill(partition, in.readLong(), in.<Change>readList(from -> wire.readChange(from.readSection())));
    }
}
