package io.mapgrid.internal.partition;

import io.mapgrid.internal.codec.In;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Rebuilds a member's copies from what its {@link CopyLog} was told, on one thread and before the member joins. */
public final class Restoration {
    /** A copy that was being merged when its member stopped. */
    public record Diverged(long id, Content content, long fork) {}

    private final Node node;
    private final Map<Partition, Copy> copies = new HashMap<>();
    private final Map<Long, Diverged> diverged = new LinkedHashMap<>();

    public Restoration(Node node) {
        this.node = node;
    }

    public Partition partition(int id) {
        Lane lane = Lane.ofPartition(id);
        if (!lane.isDurable() || Lane.indexOf(id) >= node.partitions(lane).length) {
            throw new In.MalformedException("There is no durable partition " + id);
        }
        return node.partitions(lane)[Lane.indexOf(id)];
    }

    public boolean has(Partition partition) {
        return copies.containsKey(partition);
    }

    public void begin(Partition partition, CopyPosition position) {
        drop(partition);
        copies.put(partition, partition.newCopy(position.history(), position.sequence()));
        advance(partition, position);
    }

    /** Like the other methods, it does nothing to a copy that has not begun. */
    public void advance(Partition partition, CopyPosition position) {
        Copy copy = copies.get(partition);
        if (copy != null) {
            copy.term = position.term();
            copy.history = position.history();
            copy.sequence = position.sequence();
        }
    }

    /** @param change null for one that was not kept */
    public void change(Partition partition, long epoch, long sequence, @Nullable Change change) {
        Copy copy = copies.get(partition);
        if (copy != null && sequence > copy.sequence) {
            copy.history = copy.history.with(epoch, sequence);
            copy.sequence = sequence;
            if (change != null) {
                copy.content.apply(change, sequence);
            }
        }
    }

    public void fill(Partition partition, long sequence, List<Change> chunk) {
        Copy copy = copies.get(partition);
        if (copy != null) {
            chunk.forEach(change -> copy.content.apply(change, sequence));
        }
    }

    public void drop(Partition partition) {
        Copy copy = copies.remove(partition);
        if (copy != null) {
            copy.content.release();
        }
    }

    public void diverge(Partition partition, long id, long fork) {
        Copy copy = copies.remove(partition);
        if (copy != null) {
            diverged.put(id, new Diverged(id, copy.content, fork));
        }
    }

    public void merged(long id) {
        Diverged copy = diverged.remove(id);
        if (copy != null) {
            copy.content().release();
        }
    }

    /**
     * Gives the partitions their copies, and returns those that are left to merge.
     *
     * @param finishing has the last word on each copy's content
     */
    public List<Diverged> finish(Consumer<Content> finishing) {
        copies.forEach((partition, copy) -> {
            finishing.accept(copy.content);
            copy.restored = true;
            partition.restore(copy);
        });
        copies.clear();
        diverged.values().forEach(copy -> finishing.accept(copy.content()));
        List<Diverged> left = List.copyOf(diverged.values());
        diverged.clear();
        return left;
    }

    /** Frees what has been rebuilt, when the rest cannot be. */
    public void abandon() {
        List.copyOf(copies.keySet()).forEach(this::drop);
        List.copyOf(diverged.keySet()).forEach(this::merged);
    }
}
