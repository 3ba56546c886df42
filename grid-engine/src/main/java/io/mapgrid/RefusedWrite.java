package io.mapgrid;

import java.time.Duration;

/**
 * A write-behind change that the map's store has refused, as {@link GridMap#refusedWrites()} found it. The grid keeps it and
 * tries it again until the store takes it, a newer value of the key replaces it, or it is discarded. Meanwhile
 * {@link GridMap#get} returns the key's latest value.
 *
 * @param <K> the type of the key
 */
public interface RefusedWrite<K> {

    /**
     * Names this change in a later list, on any member. A newer change of the key has another id. It consists of letters,
     * digits and hyphens.
     */
    String id();

    /**
     * The key.
     *
     * @throws GridSerializationException if this member lacks the key's class
     */
    K key();

    /** The key as text that is fit for a log, also if this member lacks its class. */
    String keyText();

    /** Whether the change deletes the row. */
    boolean isRemoval();

    /** How long ago the map accepted the change, or the oldest that was coalesced into it. */
    Duration age();

    /** What the store said the last time. */
    String reason();

    /**
     * Gives the change to the store now, and waits for the outcome.
     *
     * @return true if the change is no longer pending; false if the store refused it again
     */
    boolean retry();

    /**
     * Gives the change up, and logs a warning with its key. Unless a later change of the key is pending, the entry leaves
     * memory too, so the next read finds what the store has.
     *
     * @return false if the change was no longer pending, and nothing was done
     */
    boolean discard();
}
