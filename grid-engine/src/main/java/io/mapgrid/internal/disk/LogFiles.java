package io.mapgrid.internal.disk;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Text;
import java.io.Closeable;
import java.io.IOException;
import java.io.SyncFailedException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The files of one directory. One thread at a time uses it, but any may {@link #sync} and read the figures.
 *
 * <p>A method that throws may be tried again, unless it throws {@link SyncFailedException}: after a failed sync, the system may
 * have dropped what it had accepted.
 */
public final class LogFiles implements Closeable {
    private static final Logger log = LoggerFactory.getLogger(LogFiles.class);

    /** Holds room that is given up when the disk is full, so that the writes under way can end. */
    private static final String RESERVE = "reserve";

    private final Directory directory;
    private final Closeable lock;
    private final AtomicLong syncCount = new AtomicLong();
    private final AtomicLong syncNanos = new AtomicLong();
    private volatile Manifest manifest;
    private volatile @Nullable Segment current;
    private long readUpTo;
    private boolean hasReserve;

    private LogFiles(Directory directory, Closeable lock, Manifest manifest) {
        this.directory = directory;
        this.lock = lock;
        this.manifest = manifest;
    }

    /** Takes the directory, which may be new. */
    public static LogFiles open(Directory directory, String cluster, int partitionCount) throws IOException {
        // Once before the lock as well, whose file would be a change to a directory that is somebody else's.
        if (directory.list().contains(Manifest.NAME)) {
            manifestOf(directory, cluster, partitionCount);
        }
        Closeable lock = directory.lock();
        if (lock == null) {
            throw new UnusableDirectoryException(
                    "is in use by another member. Give each member a directory of its own");
        }
        try {
            return new LogFiles(directory, lock, manifestOf(directory, cluster, partitionCount));
        } catch (IOException | RuntimeException | Error e) {
            lock.close();
            throw e;
        }
    }

    private static Manifest manifestOf(Directory directory, String cluster, int partitionCount) throws IOException {
        if (!directory.list().contains(Manifest.NAME)) {
            return new Manifest(UUID.randomUUID(), cluster, partitionCount, 1, List.of(), Bytes.EMPTY);
        }
        Manifest found = Manifest.readFrom(directory);
        if (found.state().length() == 0) {
            // Its member never joined a cluster.
            return new Manifest(found.id(), cluster, partitionCount, found.first(), found.lengths(), Bytes.EMPTY);
        }
        if (!found.cluster().equals(cluster)) {
            throw new UnusableDirectoryException("belongs to cluster '" + Text.printable(found.cluster())
                    + "', and grid.cluster.name is '" + Text.printable(cluster) + "' here");
        }
        if (found.partitionCount() != partitionCount) {
            throw new UnusableDirectoryException("was written with grid.partition-count " + found.partitionCount()
                    + ", which is " + partitionCount + " here");
        }
        return found;
    }

    /** The same for as long as the directory lasts. */
    public UUID id() {
        return manifest.id();
    }

    /** What was last {@linkplain #saveState saved}; empty if nothing was. */
    public Bytes state() {
        return manifest.state();
    }

    public String path() {
        return directory.pathOf("");
    }

    /** Passes on the records of each frame, in order. It changes no file. */
    public void replay(Consumer<Bytes> frames) throws IOException {
        List<String> names = directory.list();
        for (String name : names) {
            if (Segment.numberOf(name) > manifest.last()) {
                try (Directory.File file = directory.open(name)) {
                    if (file.size() > FileHeader.SIZE) {
                        throw UnusableDirectoryException.damaged(
                                directory.pathOf(name), 0, "is newer than the file 'manifest', or that is missing");
                    }
                }
            }
        }
        for (long number = manifest.first(); number <= manifest.last(); number++) {
            String name = Segment.nameOf(number);
            if (!names.contains(name)) {
                throw UnusableDirectoryException.damaged(directory.pathOf(name), 0, "is missing");
            }
            try (Directory.File file = directory.open(name)) {
                long whole = manifest.lengths().get((int) (number - manifest.first()));
                readUpTo = new SegmentReader(
                                file,
                                directory.pathOf(name),
                                Segment.saltOf(id(), number),
                                whole,
                                number == manifest.last())
                        .read(frames);
            }
        }
    }

    /** After {@link #replay}, and before other members hear of the {@link #id}: makes sure that it lasts, and that there is room. */
    public void claim() throws IOException {
        if (!directory.list().contains(Manifest.NAME)) {
            replace(manifest);
        } else if (directory.freeBytes() == 0 && !directory.list().contains(RESERVE)) {
            throw new UnusableDirectoryException("is on a disk that is full");
        }
    }

    /** After {@link #replay}: cuts off a torn tail, and makes what was read outlast a power cut. */
    void beginWriting() throws IOException {
        if (current != null) {
            return;
        }
        if (manifest.lengths().isEmpty()) {
            roll();
            return;
        }
        String name = Segment.nameOf(manifest.last());
        Directory.File file = directory.open(name);
        try {
            if (file.size() > readUpTo) {
                log.warn(
                        "{} ends in {} bytes that were not written whole. They are cut off",
                        directory.pathOf(name),
                        file.size() - readUpTo);
                file.truncate(readUpTo);
            }
            file.sync();
            // The last process may have died before the manifest that was read was sure to last.
            syncNames();
            deleteUnnamed();
        } catch (IOException e) {
            file.close();
            throw e;
        }
        current = new Segment(file, Segment.saltOf(id(), manifest.last()), readUpTo);
    }

    /** @param frame has room for a {@link FrameHeader} before its records */
    void append(Bytes frame) throws IOException {
        Objects.requireNonNull(current).append(frame);
    }

    void attest() throws IOException {
        Objects.requireNonNull(current).attest();
    }

    /** Says whether there was anything to do. */
    boolean sync() throws SyncFailedException {
        Segment segment = current;
        long start = System.nanoTime();
        try {
            if (segment == null || !segment.sync()) {
                return false;
            }
        } catch (IOException e) {
            throw syncFailure(e);
        }
        syncNanos.addAndGet(System.nanoTime() - start);
        syncCount.incrementAndGet();
        return true;
    }

    void saveState(Bytes state) throws IOException {
        replace(manifest.with(manifest.first(), lengths(), state));
    }

    /** Starts a segment. */
    public void roll() throws IOException {
        sync();
        Segment former = current;
        long number = manifest.last() + 1;
        Segment next = Segment.create(directory, id(), number);
        try {
            syncNames();
            List<Long> lengths = lengths();
            lengths.add(next.end());
            replace(manifest.with(manifest.first(), lengths, state()));
        } finally {
            // Once the manifest names it, nothing more is read of the former, whatever was thrown afterwards.
            if (manifest.last() == number) {
                current = next;
            }
            Segment unused = manifest.last() == number ? former : next;
            if (unused != null) {
                unused.close();
            }
        }
    }

    /** Syncs the latest segment, which must have made the others needless, and deletes those. */
    public void dropEarlierSegments() throws IOException {
        sync();
        replace(manifest.with(
                manifest.last(), List.of(Objects.requireNonNull(current).synced()), state()));
        deleteUnnamed();
    }

    private List<Long> lengths() {
        List<Long> lengths = new ArrayList<>(manifest.lengths());
        Segment segment = current;
        if (segment != null) {
            lengths.set(lengths.size() - 1, segment.synced());
        }
        return lengths;
    }

    private void replace(Manifest next) throws IOException {
        next.replaceIn(directory);
        manifest = next;
        syncNames();
    }

    private void syncNames() throws SyncFailedException {
        try {
            directory.syncNames();
        } catch (IOException e) {
            throw syncFailure(e);
        }
    }

    private static SyncFailedException syncFailure(IOException cause) {
        SyncFailedException failure = new SyncFailedException(String.valueOf(cause.getMessage()));
        failure.initCause(cause);
        return failure;
    }

    private void deleteUnnamed() throws IOException {
        for (String name : directory.list()) {
            long number = Segment.numberOf(name);
            if (number >= 0 && (number < manifest.first() || number > manifest.last())) {
                directory.delete(name);
            }
        }
    }

    /** Sets that many bytes aside, unless it has. */
    public void keepReserve(int bytes) throws IOException {
        if (!hasReserve) {
            try (Directory.File file = directory.create(RESERVE)) {
                // Zeros would take no room on a file system that compresses.
                byte[] filling = new byte[bytes];
                ThreadLocalRandom.current().nextBytes(filling);
                file.write(ByteBuffer.wrap(filling), 0);
            }
            hasReserve = true;
        }
    }

    void releaseReserve() throws IOException {
        hasReserve = false;
        directory.delete(RESERVE);
    }

    /** The bytes of all segments. */
    public long size() {
        Segment segment = current;
        List<Long> lengths = manifest.lengths();
        long all = lengths.stream().mapToLong(Long::longValue).sum();
        return segment == null || lengths.isEmpty()
                ? all
                : all + Math.max(0, segment.end() - lengths.get(lengths.size() - 1));
    }

    public long freeBytes() throws IOException {
        return directory.freeBytes();
    }

    public long totalBytes() throws IOException {
        return directory.totalBytes();
    }

    public long syncCount() {
        return syncCount.get();
    }

    public long syncNanos() {
        return syncNanos.get();
    }

    /** Gives the directory up. It syncs nothing. */
    @Override
    public void close() throws IOException {
        try (lock) {
            Segment segment = current;
            if (segment != null) {
                segment.close();
            }
        }
    }
}
