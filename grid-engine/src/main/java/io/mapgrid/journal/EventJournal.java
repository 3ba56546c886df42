package io.mapgrid.journal;

import java.time.Duration;
import java.util.List;

/**
 * The latest changes of a map that has {@code grid.maps.<name>.journal} set. The events of one key come in the
 * order in which they happened. Reading takes nothing away, and the grid keeps nothing for a reader. Thread-safe.
 *
 * <p>A position is a text of a few thousand URL-safe characters. It may be stored, and used on any member.
 *
 * <p>Every method throws {@link io.mapgrid.GridConfigurationException} while the map has no journal.
 */
public interface EventJournal<K, V> {

    /** The position after every change that has been acknowledged so far. */
    String currentPosition();

    /**
     * The position of the oldest events. A reader gets those earlier events that are still kept when it comes to them,
     * and every change from now on.
     */
    String oldestPosition();

    /**
     * The events that follow a position. The next read starts from the last event's {@link JournalEvent#getPosition()},
     * or from the same position if there was none.
     *
     * @param maxEvents the most to return; there may be fewer although more are waiting
     * @param timeout how long to wait for a change if there is none yet. Waiting for an owner that does not answer is
     *     bounded by {@code grid.limits.call-timeout} instead.
     * @throws JournalGapException if changes that follow the position are no longer in the journal
     * @throws IllegalArgumentException if the text is not a position of this map's journal
     */
    List<JournalEvent<K, V>> read(String position, int maxEvents, Duration timeout) throws InterruptedException;
}
