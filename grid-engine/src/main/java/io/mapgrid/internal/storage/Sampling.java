package io.mapgrid.internal.storage;

import io.mapgrid.config.EvictionPolicy;
import io.mapgrid.internal.codec.Bytes;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * One choice of an entry to evict.
 *
 * <p>The sample is drawn from all the entries in scope, not from the partition that was written to. Think of them as
 * one row, partition after partition, cut into as many equal lengths as the sample has entries: one is drawn from each
 * length. So every entry is as likely as any other, a small map is looked at whole, and partitions are locked in turn,
 * each once.
 */
final class Sampling {

    record Victim(int partition, Bytes key) {}

    private record Candidate(int partition, Entry entry) {}

    private final OwnedShards shards;
    private final Occupancy occupancy;
    private final UseClock uses;
    private final EvictionPolicy policy;
    private final @Nullable Comparator<Entry> order;
    private final @Nullable Bytes spared;

    private final List<Candidate> candidates = new ArrayList<>();
    private @Nullable Victim coldest;
    private long coldestRank = Long.MAX_VALUE;
    private long coldestTie = Long.MAX_VALUE;

    /** @param order if not null, used in place of the policy, with no lock held */
    Sampling(
            OwnedShards shards,
            Occupancy occupancy,
            UseClock uses,
            EvictionPolicy policy,
            @Nullable Comparator<Entry> order,
            @Nullable Bytes spared) {
        this.shards = shards;
        this.occupancy = occupancy;
        this.uses = uses;
        this.policy = policy;
        this.order = order;
        this.spared = spared;
    }

    /** Null if nothing in the scope may be evicted. */
    @Nullable
    Victim choose(int scope, int sampleCount) {
        int from = scope == Evictor.ALL ? 0 : scope;
        int to = scope == Evictor.ALL ? occupancy.partitionCount() : scope + 1;
        long total = occupancy.entries(scope);
        int wanted = policy == EvictionPolicy.RANDOM && order == null ? 1 : sampleCount;
        // A sample can be all locks and the spared key. In the end every entry is looked at until one will do.
        for (int attempt = 0; attempt < 3 && isEmpty(); attempt++) {
            draw(from, to, places(total, (int) Math.min(wanted, total)));
        }
        for (int partition = from; partition < to && isEmpty(); partition++) {
            search(partition);
        }
        if (order == null || candidates.isEmpty()) {
            return coldest;
        }
        Candidate least = candidates.stream()
                .min(Comparator.comparing(Candidate::entry, order))
                .orElseThrow();
        return new Victim(least.partition(), least.entry().key());
    }

    private static long[] places(long total, int count) {
        long[] places = new long[Math.max(0, count)];
        for (int i = 0; i < count; i++) {
            places[i] = ThreadLocalRandom.current().nextLong(total * i / count, total * (i + 1) / count);
        }
        return places;
    }

    private void draw(int from, int to, long[] places) {
        long start = 0;
        int next = 0;
        for (int partition = from; partition < to && next < places.length; partition++) {
            long end = start + occupancy.entries(partition);
            int first = next;
            while (next < places.length && places[next] < end) {
                next++;
            }
            if (next > first) {
                look(partition, places, first, next, start);
            }
            start = end;
        }
    }

    private void look(int partition, long[] places, int from, int to, long start) {
        shards.visit(partition, shard -> {
            for (int i = from; i < to && places[i] - start < shard.entries().size(); i++) {
                consider(partition, shard, (int) (places[i] - start));
            }
        });
    }

    private void search(int partition) {
        if (occupancy.entries(partition) > 0) {
            shards.visit(partition, shard -> {
                for (int slot = 0; slot < shard.entries().size() && isEmpty(); slot++) {
                    consider(partition, shard, slot);
                }
            });
        }
    }

    private void consider(int partition, OwnedShards.Shard shard, int slot) {
        EntryTable table = shard.entries();
        if (order != null) {
            if (mayGo(shard, table.key(slot))) {
                candidates.add(new Candidate(partition, table.entry(slot)));
            }
            return;
        }
        // The access time moves with a partition; the stamp, which does not, orders uses within a millisecond.
        long stamp = table.stamp(slot);
        long rank = policy == EvictionPolicy.LFU ? uses.count(stamp) : RecordLayout.accessedAt(table.header(slot));
        long tie = UseClock.tickOf(stamp);
        if (rank < coldestRank || (rank == coldestRank && tie < coldestTie)) {
            Bytes key = table.key(slot);
            if (mayGo(shard, key)) {
                coldest = new Victim(partition, key);
                coldestRank = rank;
                coldestTie = tie;
            }
        }
    }

    private boolean mayGo(OwnedShards.Shard shard, Bytes key) {
        return !key.equals(spared) && shard.isEvictable(key);
    }

    private boolean isEmpty() {
        return coldest == null && candidates.isEmpty();
    }
}
