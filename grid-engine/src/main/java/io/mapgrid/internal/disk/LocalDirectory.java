package io.mapgrid.internal.disk;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.Closeable;
import java.io.EOFException;
import java.io.File;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A directory of the real file system. What it creates, only the process's user can read. */
public final class LocalDirectory implements Directory {
    private static final String LOCK = "lock";

    /** The JDK keeps a native buffer for each thread that is as large as the largest transfer. */
    private static final int SLICE = 256 * 1024;

    /** A process loses its lock on a file when it closes any channel to it, so none may be opened to find out. */
    private static final Set<Path> LOCKED = ConcurrentHashMap.newKeySet();

    /** Stands for the size of a file system that reports none, as some over a network do. */
    private static final long UNKNOWN_SIZE = 1L << 50;

    private final Path path;
    private final boolean posix;

    public LocalDirectory(Path path) {
        this.path = path.toAbsolutePath();
        this.posix = path.getFileSystem().supportedFileAttributeViews().contains("posix");
    }

    @Override
    public String pathOf(String name) {
        return path.resolve(name).toString();
    }

    @Override
    public @Nullable Closeable lock() throws IOException {
        if (!Files.isDirectory(path)) {
            Files.createDirectories(Objects.requireNonNullElse(path.getParent(), path));
            Files.createDirectories(path, permissions("rwx------"));
        }
        if (!Files.isWritable(path)) {
            throw new AccessDeniedException(path.toString(), null, "it is not writable");
        }
        Path real = path.toRealPath();
        if (!LOCKED.add(real)) {
            return null;
        }
        Closeable unlock = null;
        try {
            unlock = lockFile(real);
            return unlock;
        } finally {
            if (unlock == null) {
                LOCKED.remove(real);
            }
        }
    }

    private @Nullable Closeable lockFile(Path real) throws IOException {
        FileChannel channel = FileChannel.open(real.resolve(LOCK), Set.of(CREATE, WRITE), permissions("rw-------"));
        boolean locked = false;
        try {
            locked = channel.tryLock() != null;
        } catch (OverlappingFileLockException heldByAnotherClassLoader) {
            return null;
        } finally {
            if (!locked) {
                channel.close();
            }
        }
        return !locked
                ? null
                : () -> {
                    try {
                        channel.close();
                    } finally {
                        LOCKED.remove(real);
                    }
                };
    }

    private FileAttribute<?>[] permissions(String granted) {
        return posix
                ? new FileAttribute<?>[] {PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString(granted))
                }
                : new FileAttribute<?>[0];
    }

    @Override
    public List<String> list() throws IOException {
        if (Files.notExists(path)) {
            return List.of();
        }
        try (Stream<Path> files = Files.list(path)) {
            return files.map(file -> file.getFileName().toString()).toList();
        }
    }

    @Override
    public File open(String name) throws IOException {
        return new LocalFile(FileChannel.open(path.resolve(name), READ, WRITE));
    }

    @Override
    public File create(String name) throws IOException {
        delete(name);
        return new LocalFile(
                FileChannel.open(path.resolve(name), Set.of(CREATE_NEW, READ, WRITE), permissions("rw-------")));
    }

    @Override
    public void rename(String from, String to) throws IOException {
        Files.move(path.resolve(from), path.resolve(to), StandardCopyOption.ATOMIC_MOVE);
    }

    @Override
    public void delete(String name) throws IOException {
        Files.deleteIfExists(path.resolve(name));
    }

    @Override
    public void syncNames() throws IOException {
        // Windows cannot open a directory.
        if (posix) {
            try (FileChannel directory = FileChannel.open(path, READ)) {
                directory.force(true);
            }
        }
    }

    @Override
    public long freeBytes() {
        return path.toFile().getTotalSpace() == 0 ? UNKNOWN_SIZE : path.toFile().getUsableSpace();
    }

    @Override
    public long totalBytes() {
        long total = path.toFile().getTotalSpace();
        return total == 0 ? UNKNOWN_SIZE : total;
    }

    private record LocalFile(FileChannel channel) implements File {
        @Override
        public long size() throws IOException {
            return channel.size();
        }

        @Override
        public void read(ByteBuffer into, long position) throws IOException {
            int end = into.limit();
            for (long at = position; into.position() < end; ) {
                int read = channel.read(into.limit((int) Math.min(end, (long) into.position() + SLICE)), at);
                if (read < 0) {
                    throw new EOFException("The file ends at " + at);
                }
                at += read;
            }
        }

        @Override
        public void write(ByteBuffer from, long position) throws IOException {
            int end = from.limit();
            for (long at = position; from.position() < end; ) {
                // Slices end with a sector, so that a power cut leaves of each sector all or nothing.
                at += channel.write(from.limit((int) Math.min(end, from.position() + SLICE - at % SLICE)), at);
            }
        }

        @Override
        public void truncate(long size) throws IOException {
            channel.truncate(size);
        }

        @Override
        public void sync() throws IOException {
            channel.force(false);
        }

        @Override
        public void close() throws IOException {
            channel.close();
        }
    }
}
