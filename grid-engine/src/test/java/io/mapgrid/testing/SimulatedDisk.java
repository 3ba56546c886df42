package io.mapgrid.testing;

import io.mapgrid.internal.disk.Directory;
import java.io.Closeable;
import java.io.EOFException;
import java.io.File;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.NoSuchFileException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;

/**
 * A directory in memory that keeps apart what was written and what was synced, so that a test can kill its user, cut the power,
 * fill it and damage it.
 */
public final class SimulatedDisk {
    private static final int SECTOR = 512;

    private static final class Content {
        byte[] bytes = new byte[0];
        int size;
        int synced;

        Content copy() {
            Content copy = new Content();
            copy.bytes = Arrays.copyOf(bytes, size);
            copy.size = size;
            copy.synced = synced;
            return copy;
        }
    }

    private final String name;
    private final long capacity;
    private Map<String, Content> files = new TreeMap<>();

    /** Each state that the names have been in since they were last synced. */
    private final List<Map<String, Content>> unsyncedNames = new ArrayList<>(List.of(Map.of()));

    private long taken;
    private int generation;
    private boolean locked;
    private long steps;
    private long diesAtStep = -1;
    private Runnable onDeath = () -> {};
    private boolean syncsFail;
    private boolean writesFail;
    private long peak;
    private volatile CompletableFuture<Void> answers = CompletableFuture.completedFuture(null);
    private volatile CompletableFuture<Void> syncAnswers = CompletableFuture.completedFuture(null);

    public SimulatedDisk(String name, long capacity) {
        this.name = name;
        this.capacity = capacity;
    }

    /** For one process. */
    public synchronized Directory mount() {
        return new Mount(generation);
    }

    /** As {@code kill -9}: what was written stays, and nothing more is. */
    public synchronized void kill() {
        generation++;
        locked = false;
        diesAtStep = -1;
    }

    /** What was not synced may be gone, or have holes. */
    public synchronized void cutPower(Random random) {
        kill();
        files = new TreeMap<>(unsyncedNames.get(random.nextInt(unsyncedNames.size())));
        settleNames();
        for (Content file : files.values()) {
            file.size = random.nextBoolean() ? file.synced : random.nextInt(file.synced, file.size + 1);
            for (int at = file.synced; at < file.size; at += SECTOR - at % SECTOR) {
                if (random.nextInt(4) == 0) {
                    Arrays.fill(file.bytes, at, Math.min(file.size, at + SECTOR - at % SECTOR), (byte) 0);
                }
            }
            file.synced = file.size;
        }
    }

    /** The process dies in the middle of that many more writes, syncs and changes of name. */
    public synchronized void dieAfter(long more, Runnable then) {
        diesAtStep = steps + more;
        onDeath = then;
    }

    public synchronized long steps() {
        return steps;
    }

    /** Another user of the file system takes all but that much of what is free. */
    public synchronized void leaveFree(long bytes) {
        taken = capacity - used() - bytes;
    }

    public synchronized void makeRoom() {
        taken = 0;
    }

    public synchronized void failSyncs() {
        syncsFail = true;
    }

    /** Writes and syncs hang until the result is closed. */
    public TestCluster.Dropping hang() {
        CompletableFuture<Void> resumed = new CompletableFuture<>();
        answers = resumed;
        return () -> resumed.complete(null);
    }

    public TestCluster.Dropping hangSyncs() {
        CompletableFuture<Void> resumed = new CompletableFuture<>();
        syncAnswers = resumed;
        return () -> resumed.complete(null);
    }

    public synchronized void refuseWrites() {
        writesFail = true;
    }

    /** The files as they are, for {@link #restore}. */
    public synchronized Map<String, byte[]> contents() {
        Map<String, byte[]> contents = new TreeMap<>();
        files.forEach((file, content) -> contents.put(file, content.copy().bytes));
        return contents;
    }

    public synchronized void restore(Map<String, byte[]> contents) {
        kill();
        files = new TreeMap<>();
        contents.forEach((file, bytes) -> {
            Content content = new Content();
            content.bytes = bytes.clone();
            content.size = content.synced = bytes.length;
            files.put(file, content);
        });
        settleNames();
    }

    public synchronized long used() {
        return files.values().stream().mapToLong(file -> file.size).sum();
    }

    /** The most that has been in use since the last call. */
    public synchronized long takePeak() {
        long most = peak;
        peak = used();
        return most;
    }

    private void settleNames() {
        unsyncedNames.clear();
        unsyncedNames.add(Map.copyOf(files));
    }

    @Override
    public String toString() {
        return name;
    }

    private final class Mount implements Directory {
        private final int mountedIn;

        Mount(int mountedIn) {
            this.mountedIn = mountedIn;
        }

        private void checkAlive() throws IOException {
            if (mountedIn != generation) {
                throw new IOException("The process is dead");
            }
        }

        /** @param half what is done of the step if the process dies in it */
        private void step(Runnable half) throws IOException {
            checkAlive();
            if (steps++ == diesAtStep) {
                half.run();
                kill();
                onDeath.run();
                checkAlive();
            }
        }

        private void changeNames(Runnable change) throws IOException {
            synchronized (SimulatedDisk.this) {
                step(() -> {});
                change.run();
                unsyncedNames.add(Map.copyOf(files));
            }
        }

        @Override
        public String pathOf(String file) {
            return name + "/" + file;
        }

        @Override
        public Closeable lock() {
            synchronized (SimulatedDisk.this) {
                if (locked) {
                    return null;
                }
                locked = true;
                return () -> {
                    synchronized (SimulatedDisk.this) {
                        locked &= mountedIn != generation;
                    }
                };
            }
        }

        @Override
        public List<String> list() throws IOException {
            synchronized (SimulatedDisk.this) {
                checkAlive();
                return List.copyOf(files.keySet());
            }
        }

        @Override
        public File open(String file) throws IOException {
            synchronized (SimulatedDisk.this) {
                checkAlive();
                if (!files.containsKey(file)) {
                    throw new NoSuchFileException(file);
                }
                return new OpenFile(files.get(file));
            }
        }

        @Override
        public File create(String file) throws IOException {
            Content content = new Content();
            changeNames(() -> files.put(file, content));
            return new OpenFile(content);
        }

        @Override
        public void rename(String from, String to) throws IOException {
            changeNames(() -> files.put(to, files.remove(from)));
        }

        @Override
        public void delete(String file) throws IOException {
            changeNames(() -> files.remove(file));
        }

        @Override
        public void syncNames() throws IOException {
            synchronized (SimulatedDisk.this) {
                step(() -> {});
                settleNames();
            }
        }

        @Override
        public long freeBytes() {
            synchronized (SimulatedDisk.this) {
                return Math.max(0, capacity - taken - used());
            }
        }

        @Override
        public long totalBytes() {
            return capacity;
        }

        private final class OpenFile implements File {
            private final Content content;

            OpenFile(Content content) {
                this.content = content;
            }

            @Override
            public long size() {
                synchronized (SimulatedDisk.this) {
                    return content.size;
                }
            }

            @Override
            public void read(ByteBuffer into, long position) throws IOException {
                synchronized (SimulatedDisk.this) {
                    if (position + into.remaining() > content.size) {
                        throw new EOFException();
                    }
                    into.put(content.bytes, (int) position, into.remaining());
                }
            }

            @Override
            public void write(ByteBuffer from, long position) throws IOException {
                answers.join();
                synchronized (SimulatedDisk.this) {
                    long fits = writesFail ? 0 : Math.min(from.remaining(), content.size + freeBytes() - position);
                    step(() -> put(from, (int) position, (int) fits / 2));
                    put(from, (int) position, (int) fits);
                    if (from.hasRemaining()) {
                        throw new IOException("No space left on device");
                    }
                }
            }

            private void put(ByteBuffer from, int position, int length) {
                if (position + length > content.bytes.length) {
                    content.bytes = Arrays.copyOf(content.bytes, Math.max(position + length, 2 * content.bytes.length));
                }
                from.get(content.bytes, position, length);
                content.size = Math.max(content.size, position + length);
                content.synced = Math.min(content.synced, position);
                peak = Math.max(peak, used());
            }

            @Override
            public void truncate(long size) throws IOException {
                synchronized (SimulatedDisk.this) {
                    step(() -> {});
                    content.size = (int) size;
                    content.synced = Math.min(content.synced, content.size);
                }
            }

            @Override
            public void sync() throws IOException {
                answers.join();
                syncAnswers.join();
                synchronized (SimulatedDisk.this) {
                    step(() -> {});
                    if (syncsFail) {
                        throw new IOException("Input/output error");
                    }
                    content.synced = content.size;
                }
            }

            @Override
            public void close() {}
        }
    }
}
