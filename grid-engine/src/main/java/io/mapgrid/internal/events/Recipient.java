package io.mapgrid.internal.events;

/** Takes what a {@link Mailbox} holds, one call at a time, on a listener thread. It may block and call the grid. */
public interface Recipient<T> {

    /** What a recipient makes of an item that cannot reach it. */
    enum Loss {
        /** It goes on with the rest. */
        TOLERATED,
        /** If its own mailbox is full, that is emptied and it hears {@link #missed}. */
        OVERFLOW_MATTERS,
        /** The same wherever an item may have been lost, and after it has thrown. */
        ANY_MATTERS
    }

    /** Says whether the item was of any use, for the statistics. */
    boolean accept(T item);

    /** Some items before this call did not arrive. */
    default void missed() {}

    /** Nothing more will come, as the map was destroyed or the member closed. */
    default void ended() {}

    /** While false, items wait; {@link Mailbox#wake} asks again. Called on any thread, and must not block. */
    default boolean isReady() {
        return true;
    }
}
