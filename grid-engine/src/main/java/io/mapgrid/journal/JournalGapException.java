package io.mapgrid.journal;

import io.mapgrid.GridException;

/**
 * The journal cannot go on from a position without leaving out changes. Take {@link EventJournal#currentPosition()},
 * read the map's entries afresh, and go on from that position.
 */
public class JournalGapException extends GridException {

    /** Why the changes are missing. */
    public enum Reason {
        /** Events that were not read yet have made room for newer ones, or have passed their time to live. */
        FELL_BEHIND,
        /**
         * The position belongs to a journal that is gone: a partition was lost, the position is from the side of a
         * split that did not prevail, the map was destroyed, the journal was off, or the whole cluster was restarted
         * and the map is not persistent.
         */
        HISTORY_LOST
    }

    private static final long serialVersionUID = 1L;

    private final Reason reason;

    /** Makes an exception with which to test a reader. The grid throws the real ones. */
    public JournalGapException(Reason reason, String message) {
        super(message);
        this.reason = reason;
    }

    /** Why the changes are missing. */
    public Reason getReason() {
        return reason;
    }
}
