package io.mapgrid.internal.partition;

import io.mapgrid.config.MapConfig;
import io.mapgrid.internal.codec.In;
import java.util.List;

/** What the partition layer needs from the layer above it. No method may block. */
public interface Host {

    /** The settings of every kind of map that this member may open. A lane that nobody declares is in no table. */
    List<MapConfig> possibleMaps();

    Content newContent(Partition partition);

    Command readCommand(In in);

    Change readChange(In in);

    /**
     * Takes over a copy that went its own way in a split, to merge and then release it.
     *
     * @param fork the last sequence number that it shares with the copy that won
     */
    void adoptDiverged(Content content, long fork);

    /** Throws if this member cannot work with what the cluster has registered. Called while it joins. */
    void checkCompatible(Registry registry);

    /** Called on the control thread once the partitions run in the new term. */
    void termStarted(Term term);

    /** Called on the control thread, every few milliseconds. */
    void tick(long now);
}
