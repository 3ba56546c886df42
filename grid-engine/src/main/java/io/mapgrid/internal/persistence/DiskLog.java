package io.mapgrid.internal.persistence;

import io.mapgrid.GridClosedException;
import io.mapgrid.config.GridConfig;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.definition.MapDefinitions;
import io.mapgrid.internal.disk.LogFiles;
import io.mapgrid.internal.disk.LogWriter;
import io.mapgrid.internal.partition.Change;
import io.mapgrid.internal.partition.Content;
import io.mapgrid.internal.partition.CopyLog;
import io.mapgrid.internal.partition.CopyPosition;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.partition.Workers;
import java.io.IOException;
import java.io.SyncFailedException;
import java.util.List;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The {@link CopyLog} of a member that has a directory. */
final class DiskLog implements CopyLog, LogWriter.Client {
    private static final Logger log = LoggerFactory.getLogger(DiskLog.class);
    private static final long LONGEST_BACKLOG = 16 << 20;

    private final Node node;
    private final LogFiles files;
    private final MapDefinitions definitions;
    private final Predicate<String> keptItems;
    private final FullDisks fullDisks;
    private final LogWriter writer;
    private final CopyRecords records;
    private final Compaction compaction;
    private final long stallNanos;
    private volatile @Nullable SavedState state;
    private final AtomicBoolean leaving = new AtomicBoolean();

    /** @param keptItems which of the registry's names are to outlast a restart */
    DiskLog(
            GridConfig config,
            Node node,
            LogFiles files,
            MapDefinitions definitions,
            KeptChanges kept,
            Predicate<String> keptItems,
            FullDisks fullDisks)
            throws IOException {
        this.node = node;
        this.files = files;
        this.definitions = definitions;
        this.keptItems = keptItems;
        this.fullDisks = fullDisks;
        this.stallNanos = config.cluster().failureTimeout().toNanos();
        this.writer = new LogWriter(
                files,
                config.persistence().syncInterval(),
                Workers.threads("disk", config.classLoader(), node::notice),
                Workers.threads("sync", config.classLoader(), node::notice),
                this);
        this.records = new CopyRecords(node, writer, kept);
        this.compaction = new Compaction(node, files, writer, records, kept);
        this.state = files.state().length() == 0 ? null : SavedState.of(files.state());
    }

    /** Null if the directory is new. */
    @Nullable
    SavedState savedState() {
        return state;
    }

    CopyRecords records() {
        return records;
    }

    long freeBytes() {
        return compaction.freeBytes();
    }

    /** One of the registry's items has changed. */
    void itemChanged(String name) {
        if (keptItems.test(name)) {
            writer.saveState();
            writer.wake();
        }
    }

    /** On the control thread. No durable partition runs in a term that one member cannot record. */
    void leaveIfInTheWay() {
        if (Math.max(writer.busyNanos(), writer.refusedNanos()) > stallNanos
                && node.diskMembership().holdsOthersUp()) {
            leave("takes no writes", null);
        }
    }

    private void leave(String what, @Nullable Throwable cause) {
        if (!leaving.getAndSet(true)) {
            String reason = "This member has left the cluster, because " + files.path()
                    + " (grid.persistence.directory) " + what;
            log.error(reason, cause);
            node.abandon(reason, GridClosedException::new);
        }
    }

    @Override
    public UUID directory() {
        return files.id();
    }

    @Override
    public void began(Partition partition, CopyPosition position) {
        records.began(partition, position);
    }

    @Override
    public void advanced(Partition partition, CopyPosition position) {
        records.advanced(partition, position);
    }

    @Override
    public void changed(
            Partition partition, Content content, long epoch, long sequence, Change change, boolean newEpoch) {
        records.changed(partition, content, epoch, sequence, change, newEpoch);
    }

    @Override
    public void filled(Partition partition, Content content, long sequence, List<Change> chunk) {
        records.filled(partition, content, sequence, chunk);
    }

    @Override
    public void dropped(Partition partition) {
        records.dropped(partition);
    }

    @Override
    public Runnable diverged(Partition partition, long fork) {
        return records.diverged(partition, fork);
    }

    @Override
    public boolean defer(Runnable task) {
        return records.defer(task);
    }

    @Override
    public void clusterChanged(long term, boolean quorum, Bytes knowledge) {
        SavedState former = state;
        Bytes agreement = quorum || former == null ? definitions.agreement().toBytes() : former.agreement();
        state = new SavedState(term, knowledge, agreement, Bytes.EMPTY);
        writer.saveState();
        writer.start();
        writer.wake();
    }

    @Override
    public void termInstalled(long term) {
        records.termInstalled(term);
    }

    @Override
    public boolean isBehind() {
        return writer.backlog() > LONGEST_BACKLOG;
    }

    @Override
    public @Nullable String problem() {
        long busy = writer.busyNanos();
        return busy > stallNanos
                ? "The disk of grid.persistence.directory has not answered for " + busy / 1_000_000 + " ms"
                : null;
    }

    @Override
    public void close() {
        writer.close();
    }

    @Override
    public Bytes state() {
        return Objects.requireNonNull(state)
                .with(node.diskMembership().registryItems(keptItems))
                .toBytes();
    }

    @Override
    public boolean afterBatch(long bytes) throws IOException {
        node.flush();
        boolean more = compaction.afterBatch(bytes);
        fullDisks.report(compaction.isFull() ? FullDisks.Level.FULL : FullDisks.Level.ROOM, files.path());
        return more;
    }

    @Override
    public void refused(IOException failure) {
        log.error(
                "Could not write to {} (grid.persistence.directory). Maps that are kept on disk refuse writes until that works: {}",
                files.path(),
                failure.toString());
        fullDisks.report(FullDisks.Level.REFUSING, files.path());
    }

    @Override
    public void failed(SyncFailedException failure) {
        leave("could not be synced: " + failure.getMessage(), failure);
    }

    @Override
    public void notice(Throwable thrown) {
        node.notice(thrown);
    }
}
