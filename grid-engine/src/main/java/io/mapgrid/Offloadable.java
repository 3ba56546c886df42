package io.mapgrid;

/**
 * Lets an {@link EntryProcessor} that may take long name the executor that it runs on, on its key's owner. An executor has
 * the threads and the queue that {@code grid.executors.<name>} gives it there. A full queue fails the call with a
 * {@link java.util.concurrent.RejectedExecutionException}, and time in the queue counts towards
 * {@code grid.limits.call-timeout}. A call on many keys runs on the map's own threads whatever the name.
 *
 * <p>Writes to the key wait for the processor, unless it is {@link ReadOnly} too.
 */
public interface Offloadable {

    /** Names the map's own threads, on which its other processors run. */
    String OFFLOADABLE_EXECUTOR = "offloadable";

    /** Has the processor run as if it were not {@code Offloadable}. */
    String NO_OFFLOADING = "no-offloading";

    /** The executor's name. It is asked for on the caller. */
    default String getExecutorName() {
        return OFFLOADABLE_EXECUTOR;
    }
}
