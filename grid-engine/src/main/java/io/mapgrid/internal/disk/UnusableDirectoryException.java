package io.mapgrid.internal.disk;

import java.io.IOException;

/** The directory is not one that this member may use. The message goes on from "The directory". */
public final class UnusableDirectoryException extends IOException {
    private static final long serialVersionUID = 1;

    UnusableDirectoryException(String reason) {
        super(reason);
    }

    static UnusableDirectoryException damaged(String file, long offset, String what) {
        return new UnusableDirectoryException("is damaged: " + file + " at offset " + offset + " " + what
                + ". If other members have backups, move the directory away and start this member after them: it gets its share again."
                + " If not, restore the directory from a copy");
    }
}
