package io.mapgrid.internal.partition;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;

/** What the partition layer needs from the layer above it. No method may block. */
public interface Host extends Routing {

    Content newContent(Partition partition);

    Command readCommand(In in);

    Change readChange(In in);

    /**
     * Takes over a copy that went its own way in a split, to merge and then release it.
     *
     * @param fork the last sequence number that it shares with the copy that won
     */
    void adoptDiverged(Content content, long fork, Runnable merged);

    CopyLog copyLog();

    /** On the coordinator: whether a running member uses a map that a newcomer's directory has, given their proposals. */
    boolean usesMapsOf(Bytes running, Bytes newcomer);

    /** What this member brings to the next term. Called while its partitions are frozen. */
    Bytes proposal();

    /**
     * On the coordinator: finds out whether a newcomer of release 0.1 may join, and if not completes with the reason.
     *
     * @param lanes those that its settings name
     */
    CompletableFuture<Optional<String>> examine(UUID newcomer, List<Lane> lanes);

    /** On the coordinator. The proposals are in the order of the view. */
    Negotiation negotiate(long term, List<Proposal> proposals, boolean acceptLoss);

    /** Called on the control thread before the partitions run in the new term. */
    void termAgreed(Term term);

    /** Called on the control thread once the partitions run in the new term. */
    void termStarted(Term term);

    /** Called on the control thread, every few milliseconds. */
    void tick(long now);

    /** On the control thread: this member has been through an error, and what its owners told others may have gaps. */
    default void recovered() {}
}
