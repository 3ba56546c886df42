package io.mapgrid.internal.disk;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The few things that the log asks of a file system. Tests put one here that crashes, fills up and flips bytes. */
public interface Directory {
    /** An open file. */
    interface File extends Closeable {
        long size() throws IOException;

        /** Fills the buffer, or throws. */
        void read(ByteBuffer into, long position) throws IOException;

        /** Writes all of the buffer, or throws after any part of it. */
        void write(ByteBuffer from, long position) throws IOException;

        void truncate(long size) throws IOException;

        /** Makes what has been written outlast a power cut. It may run beside {@link #write}. */
        void sync() throws IOException;
    }

    /** The directory, or with a name a file in it, as a person would look for it. */
    String pathOf(String name);

    /** Makes the directory if there is none, and keeps all other users out of it. Null if it has a user already. */
    @Nullable
    Closeable lock() throws IOException;

    /** Empty if there is no such directory. */
    List<String> list() throws IOException;

    File open(String name) throws IOException;

    /** An empty file, in place of any of that name. */
    File create(String name) throws IOException;

    /** Atomically, and in place of any file of the new name. */
    void rename(String from, String to) throws IOException;

    /** Does nothing if there is no such file. */
    void delete(String name) throws IOException;

    /** Makes the creations, renames and deletions so far outlast a power cut. */
    void syncNames() throws IOException;

    long freeBytes() throws IOException;

    long totalBytes() throws IOException;
}
