package io.mapgrid.internal.disk;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Out;
import java.io.IOException;
import java.io.SyncFailedException;
import java.time.Duration;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Takes records from any thread without waiting, writes them in batches on a thread of its own, and then runs the tasks that
 * waited for them. What the disk does not take is tried again until it does, so nothing is skipped or reordered.
 */
public final class LogWriter {
    /** What the writer works for. It is called on the writer's thread, with no lock held. */
    public interface Client {
        /** What the manifest is to keep. */
        Bytes state();

        /**
         * After each batch, whose tasks have run, and now and then without one.
         *
         * @return whether it has more to append, and wants to be called again at once
         */
        boolean afterBatch(long bytes) throws IOException;

        /** The disk has begun to refuse writes. The next {@link #afterBatch} means that it takes them again. */
        void refused(IOException failure);

        /** Nothing more will be written, and no task will run. From either of the writer's threads. */
        void failed(SyncFailedException failure);

        /** Something that is not the disk's doing was thrown. Throws nothing. */
        void notice(Throwable thrown);
    }

    private static final Logger log = LoggerFactory.getLogger(LogWriter.class);
    private static final long IDLE_NANOS = 100_000_000;
    private static final long CLOSE_MILLIS = 10_000;

    private final LogFiles files;
    private final Client client;
    private final long syncNanos;
    private final Thread writer;
    private final Thread syncer;

    // Guarded by this.
    private Batch filling = new Batch();
    private Batch writing = new Batch();
    private boolean started;

    private volatile long backlog;
    private volatile long busySince;
    private volatile long syncingSince;
    private volatile long refusedSince;
    private volatile boolean closed;
    private volatile boolean failed;

    /** @param syncInterval with zero, a task runs only once the records before it are synced */
    public LogWriter(
            LogFiles files, Duration syncInterval, ThreadFactory writers, ThreadFactory syncers, Client client) {
        this.files = files;
        this.client = client;
        this.syncNanos = syncInterval.toNanos();
        this.writer = writers.newThread(this::write);
        this.syncer = syncers.newThread(this::sync);
    }

    /** From now on the directory may change. */
    public synchronized void start() {
        if (!started && !closed) {
            writer.start();
            started = true;
            syncer.start();
        }
    }

    /** Adds a record, which {@link #wake} sends on its way. */
    public synchronized void append(Consumer<Out> record) {
        appendUnawaited(record);
        filling.awaited = true;
    }

    /** As {@link #append}, for a record that only repeats what the log has, so that no task waits for its sync. */
    public synchronized void appendUnawaited(Consumer<Out> record) {
        if (!closed && !failed) {
            filling.add(record);
            backlog = filling.bytes + writing.bytes;
        }
    }

    /** Whatever the interval, later tasks wait until the records so far are synced. */
    public synchronized void requireSync() {
        filling.mustSync = true;
        filling.awaited = true;
    }

    /** Has {@link Client#state} saved before any record that is appended after this, and before any later task runs. */
    public synchronized void saveState() {
        filling.savesState = true;
        filling.awaited = true;
    }

    /**
     * Has the task run after the records so far are written, and after earlier tasks. False if there is nothing to wait for:
     * then the caller is to run it.
     */
    public synchronized boolean defer(Runnable task) {
        if (closed || failed) {
            return true;
        }
        boolean waits = filling.awaited || writing.awaited;
        if (waits) {
            filling.tasks.add(task);
            filling.awaited = true;
        }
        return waits;
    }

    public void wake() {
        LockSupport.unpark(writer);
    }

    /** The bytes that have been appended and not written. */
    public long backlog() {
        return backlog;
    }

    /** For how long a write or a sync has waited for the disk, or 0 if none does. A disk that refuses writes has answered. */
    public long busyNanos() {
        return Math.max(nanosSince(busySince), nanosSince(syncingSince));
    }

    /** For how long the disk has refused writes, or 0 if it does not. */
    public long refusedNanos() {
        return nanosSince(refusedSince);
    }

    private static long nanosSince(long start) {
        return start == 0 ? 0 : System.nanoTime() - start;
    }

    public boolean isClosed() {
        return closed;
    }

    private void write() {
        while (!failed) {
            boolean last = closed;
            try {
                busySince = System.nanoTime();
                boolean more = writeBatch(last);
                busySince = 0;
                if (last) {
                    return;
                } else if (!more && isIdle()) {
                    LockSupport.parkNanos(IDLE_NANOS);
                }
            } catch (Throwable thrown) {
                busySince = 0;
                handle(thrown);
                if (last) {
                    return;
                }
                pause();
            }
        }
    }

    private boolean writeBatch(boolean last) throws IOException {
        files.beginWriting();
        // At the end, one batch may be left from a failure, and the next holds the rest.
        long bytes = drain(take()) + (last ? drain(take()) : 0);
        if (last) {
            files.sync();
            files.saveState(client.state());
            return false;
        }
        refusedSince = 0;
        return client.afterBatch(bytes);
    }

    private synchronized Batch take() {
        if (writing.isEmpty()) {
            Batch full = filling;
            filling = writing;
            writing = full;
        }
        return writing;
    }

    /** If it throws, the batch keeps what is left to do. */
    private long drain(Batch batch) throws IOException {
        if (batch.savesState) {
            Bytes state = client.state();
            if (!state.equals(files.state())) {
                files.saveState(state);
            }
            batch.savesState = false;
        }
        for (Bytes frame = batch.nextFrame(); frame != null; frame = batch.nextFrame()) {
            files.append(frame);
            batch.written();
        }
        if (batch.mustSync || (syncNanos == 0 && batch.awaited)) {
            files.sync();
        }
        files.attest();
        for (int i = 0; i < batch.tasks.size() && !failed; i++) {
            try {
                batch.tasks.get(i).run();
            } catch (RuntimeException | Error e) {
                client.notice(e);
            }
        }
        long bytes = batch.bytes;
        synchronized (this) {
            batch.clear();
            backlog = filling.bytes;
        }
        return bytes;
    }

    private synchronized boolean isIdle() {
        return filling.isEmpty();
    }

    private void handle(Throwable thrown) {
        try {
            if (thrown instanceof SyncFailedException failure) {
                failed = true;
                client.failed(failure);
            } else if (thrown instanceof IOException failure) {
                if (refusedSince == 0) {
                    client.refused(failure);
                    refusedSince = System.nanoTime();
                }
                files.releaseReserve();
            } else {
                client.notice(thrown);
            }
        } catch (IOException triedAgain) {
            // The next attempt meets the same fault.
        } catch (RuntimeException | Error e) {
            client.notice(e);
        }
    }

    /** Appenders' wake-ups must not turn a failure into a busy loop. */
    private void pause() {
        long until = System.nanoTime() + IDLE_NANOS;
        while (!closed && System.nanoTime() - until < 0) {
            LockSupport.parkNanos(until - System.nanoTime());
        }
    }

    private void sync() {
        long interval = syncNanos == 0 ? IDLE_NANOS : syncNanos;
        for (long next = System.nanoTime() + interval; !closed && !failed; ) {
            LockSupport.parkNanos(next - System.nanoTime());
            if (System.nanoTime() - next >= 0 && !closed) {
                next = System.nanoTime() + interval;
                try {
                    syncingSince = System.nanoTime();
                    if (files.sync()) {
                        wake();
                    }
                } catch (SyncFailedException | RuntimeException | Error e) {
                    if (!closed) {
                        handle(e);
                    }
                } finally {
                    syncingSince = 0;
                }
            }
        }
    }

    /** Writes and syncs what is left, and gives the directory up. A disk that hangs is waited for only so long. */
    public void close() {
        synchronized (this) {
            if (closed) {
                return;
            }
            closed = true;
        }
        wake();
        LockSupport.unpark(syncer);
        boolean interrupted = Thread.interrupted();
        try {
            writer.join(CLOSE_MILLIS);
            syncer.join(writer.isAlive() ? 1 : CLOSE_MILLIS);
            if (writer.isAlive() || syncer.isAlive()) {
                log.error(
                        "The disk of {} does not answer. The directory stays locked until this process ends",
                        files.path());
            } else {
                files.close();
            }
        } catch (IOException e) {
            log.warn("Could not close the files in {}", files.path(), e);
        } catch (InterruptedException e) {
            interrupted = true;
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }
}
