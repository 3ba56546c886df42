package io.mapgrid.internal.disk;

import java.io.IOException;
import java.nio.ByteBuffer;

/** The first bytes of each file: what it is, and the version of its format. */
enum FileHeader {
    MANIFEST(0x4D474D46),
    SEGMENT(0x4D474C47);

    static final int SIZE = 8;

    /** Rises with any change, to a file or to what is recorded in it, that the release before could not read. */
    static final int FORMAT = 1;

    private final int magic;

    FileHeader(int magic) {
        this.magic = magic;
    }

    ByteBuffer put(ByteBuffer into) {
        return into.putInt(magic).putInt(FORMAT);
    }

    void check(Directory.File file, String path) throws IOException {
        if (file.size() < SIZE) {
            throw UnusableDirectoryException.damaged(path, file.size(), "ends too early");
        }
        ByteBuffer header = ByteBuffer.allocate(SIZE);
        file.read(header, 0);
        int format = header.getInt(4);
        if (header.getInt(0) != magic || format < 1) {
            throw UnusableDirectoryException.damaged(path, 0, "does not begin as a file of MapGrid does");
        }
        if (format > FORMAT) {
            throw new UnusableDirectoryException("was written by a newer release of MapGrid: " + path + " has format "
                    + format + ", and this release reads format " + FORMAT + ". Run that release");
        }
    }
}
