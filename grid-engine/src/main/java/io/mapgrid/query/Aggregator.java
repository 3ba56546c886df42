package io.mapgrid.query;

import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * Reduces entries to one result without sending them to the caller.
 *
 * <p>The owners accumulate their entries into copies of the aggregator, and the caller combines those copies into one
 * more. One thread uses a copy at a time. The instance that you pass is never changed.
 *
 * @param <I> what is accumulated
 * @param <R> the result
 */
public interface Aggregator<I, R> extends Serializable {

    /** Takes in one entry. */
    void accumulate(I input);

    /** Called on a copy after its last entry, before it is sent to the caller. */
    default void onAccumulationFinished() {}

    /** Takes in what another copy of this aggregator has accumulated. */
    @SuppressWarnings("rawtypes") // Raw, so that aggregators written for other grids compile unchanged.
    void combine(Aggregator aggregator);

    /** Called after the last {@link #combine}. */
    default void onCombinationFinished() {}

    /** The result of all that was accumulated and combined. */
    @Nullable
    R aggregate();
}
