package io.mapgrid.internal.persistence;

import io.mapgrid.GridConfigurationException;
import io.mapgrid.config.GridConfig;
import io.mapgrid.internal.codec.Text;
import io.mapgrid.internal.definition.Agreement;
import io.mapgrid.internal.definition.MapDefinitions;
import io.mapgrid.internal.disk.Directory;
import io.mapgrid.internal.disk.LogFiles;
import io.mapgrid.internal.disk.UnusableDirectoryException;
import io.mapgrid.internal.partition.CopyLog;
import io.mapgrid.internal.partition.Durability;
import io.mapgrid.internal.partition.Host;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Restoration;
import io.mapgrid.internal.partition.Term;
import io.mapgrid.internal.shard.Feature;
import io.mapgrid.internal.shard.MapDirectory;
import io.mapgrid.internal.shard.MapWire;
import io.mapgrid.internal.shard.StoreRecords;
import io.mapgrid.internal.storage.DiskStatus;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The member's part in keeping maps on disk. A member without a directory has none. */
public final class PersistenceService implements Feature {
    private static final Logger log = LoggerFactory.getLogger(PersistenceService.class);
    private static final String SETTING = "grid.persistence.directory";

    private final GridConfig config;
    private final Node node;
    private final Directory directory;
    private final ReplayClock clock;
    private final MapDefinitions definitions;
    private final MapWire wire;
    private final KeptChanges kept;
    private final Set<String> passingKinds;
    private final FullDisks fullDisks;

    /** Null until the directory has been opened. */
    private volatile @Nullable LogFiles files;

    private volatile @Nullable DiskLog copyLog;
    private long recoveredBytes;
    private Duration recoveryTime = Duration.ZERO;

    // The control thread's, once the member has joined.
    private List<Runnable> merges = List.of();
    private List<String> notOnDisk = List.of();

    /**
     * @param clock the node's
     * @param passingKinds the kinds of a map's registry items that must not outlast a restart
     */
    public PersistenceService(
            GridConfig config,
            Node node,
            Directory directory,
            ReplayClock clock,
            MapDirectory maps,
            MapDefinitions definitions,
            MapWire wire,
            StoreRecords stores,
            Set<String> passingKinds) {
        this.config = config;
        this.node = node;
        this.directory = directory;
        this.clock = clock;
        this.definitions = definitions;
        this.wire = wire;
        this.kept = new KeptChanges(stores);
        this.passingKinds = passingKinds;
        this.fullDisks = new FullDisks(node);
        maps.attach(map -> map.hooks().add(fullDisks));
    }

    public CopyLog copyLog() {
        DiskLog opened = copyLog;
        return opened != null ? opened : CopyLog.NONE;
    }

    /** Before the member joins: takes the directory and reads the copies in it. Throws if it cannot be used. */
    public void recover(Host host) {
        // A channel closes when its thread is interrupted.
        boolean interrupted = Thread.interrupted();
        Restoration copies = new Restoration(node);
        try {
            open(copies, host);
        } catch (UnusableDirectoryException e) {
            throw refusal(String.valueOf(e.getMessage()), null);
        } catch (IOException e) {
            throw refusal("cannot be used: " + e, e);
        } catch (OutOfMemoryError e) {
            copies.abandon();
            throw refusal(
                    "holds more than fits in this member's memory. Raise -Xmx, or grid.native-memory-size for native maps",
                    e);
        } finally {
            copies.abandon();
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    private void open(Restoration copies, Host host) throws IOException {
        long start = System.nanoTime();
        LogFiles opened = LogFiles.open(directory, config.cluster().name(), config.partitionCount());
        files = opened;
        DiskLog disk = new DiskLog(config, node, opened, definitions, kept, this::isKept, fullDisks);
        copyLog = disk;
        SavedState saved = disk.savedState();
        if (saved != null) {
            log.info("Recovering from {}", opened.path());
            definitions.restore(Agreement.of(saved.agreement()));
        }
        LogReplay replay = new LogReplay(opened, copies, wire, clock);
        replay.run();
        opened.claim();
        merges = copies.finish(kept::finishReplay).stream()
                .<Runnable>map(copy -> {
                    Runnable merged = disk.records().merging(copy.id());
                    return () -> host.adoptDiverged(copy.content(), copy.fork(), merged);
                })
                .toList();
        if (saved != null) {
            disk.records().restored(replay.termInstalled());
            node.diskMembership().restore(saved.term(), saved.cluster(), replay.termInstalled(), saved.registry());
            recoveredBytes = replay.bytes();
            recoveryTime = Duration.ofNanos(System.nanoTime() - start);
            log.info(
                    "Recovered {} MB from {} in {} ms",
                    recoveredBytes / 1_000_000,
                    opened.path(),
                    recoveryTime.toMillis());
        }
        node.registry().watch("", (name, value) -> disk.itemChanged(name));
    }

    private GridConfigurationException refusal(String reason, @Nullable Throwable cause) {
        return new GridConfigurationException(SETTING, SETTING + " " + directory.pathOf("") + " " + reason, cause);
    }

    /** Whether the registry's item is one of a persistent map's, such as an index or a limit. */
    private boolean isKept(String name) {
        int slash = name.indexOf('/');
        int end = name.indexOf('\0');
        return slash > 0
                && end > slash
                && !passingKinds.contains(name.substring(0, slash))
                && definitions.agreement().durabilityOf(name.substring(slash + 1, end)) == Durability.ENTRIES;
    }

    @Override
    public void termStarted(Term term) {
        List<Runnable> due = merges;
        merges = List.of();
        due.forEach(Runnable::run);
        List<String> now = definitions.notOnDisk();
        if (!now.isEmpty() && !now.equals(notOnDisk) && !term.leaving().contains(node.self())) {
            log.warn(
                    "Map(s) {} are not kept on disk as this member declares, since another member has no {} or declares them otherwise",
                    Text.printable(now.toString()),
                    SETTING);
        } else if (now.isEmpty() && !notOnDisk.isEmpty()) {
            log.info("All maps are kept on disk as this member declares");
        }
        notOnDisk = now;
    }

    @Override
    public void tick(long now) {
        DiskLog disk = copyLog;
        if (disk != null) {
            disk.leaveIfInTheWay();
        }
    }

    public Optional<DiskStatus> status() {
        LogFiles opened = files;
        DiskLog disk = copyLog;
        if (opened == null || disk == null) {
            return Optional.empty();
        }
        return Optional.of(new DiskStatus(
                opened.size(),
                disk.freeBytes(),
                fullDisks.own() != FullDisks.Level.ROOM,
                opened.syncCount(),
                Duration.ofNanos(opened.syncNanos()),
                recoveredBytes,
                recoveryTime,
                node.diskMembership().awaited(),
                definitions.notOnDisk()));
    }

    /** The node closes the log. This is for a directory that was taken, and got none. */
    @Override
    public void close() {
        LogFiles opened = files;
        if (opened != null && copyLog == null) {
            try {
                opened.close();
            } catch (IOException e) {
                log.warn("Could not close the files in {}", opened.path(), e);
            }
        }
    }
}
