package io.mapgrid.internal.storage;

import io.mapgrid.config.EvictionPolicy;
import io.mapgrid.config.MaxSizePolicy;
import io.mapgrid.internal.codec.Bytes;
import java.util.Comparator;
import java.util.concurrent.Executor;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Keeps what one member owns of one map within a limit. Thread-safe.
 *
 * <p>The limit is exact because entries are counted across the member's partitions, and because the last look at the
 * count and the eviction itself are one step under this object's monitor: of two threads that find the map one over, one
 * evicts. That monitor is taken before a partition's, so the methods that evict are called with no partition locked.
 */
public final class Evictor {

    /** The scope of all the member's partitions; any other scope is one partition. */
    public static final int ALL = -1;

    /** The most evictions that a thread makes on the side, as it may be one of the transport's. */
    private static final int IN_PASSING = 256;

    private static final int MOST_MISSES = 32;

    /**
     * What to evict, and when.
     *
     * @param order the user's, used in place of the policy; whoever evicts by it runs user code
     * @param percentage how many of the entries go at once, or 0 to go by {@code batchSize}
     */
    public record Rule(
            SizeLimit limit,
            EvictionPolicy policy,
            @Nullable Comparator<Entry> order,
            int sampleCount,
            int batchSize,
            int percentage) {}

    private final OwnedShards shards;
    private final SizeLimit.Gauges gauges;
    private final Occupancy occupancy;
    private final UseClock uses = new UseClock();
    private volatile Rule rule;

    public Evictor(Rule rule, int partitionCount, OwnedShards shards, SizeLimit.Gauges gauges) {

        this.rule = rule;
        this.shards = shards;
        this.gauges = gauges;
        this.occupancy = new Occupancy(partitionCount);
    }

    public Rule rule() {
        return rule;
    }

    public void setRule(Rule rule) {
        this.rule = rule;
    }

    /** Under the partition's lock: takes note of an owned table as it is now, and says whether it has grown. */
    public boolean count(int partition, EntryTable table) {
        table.stampUses(uses);
        long bytes = table.nativeBytes() > 0 ? table.nativeBytes() : table.heapBytes();
        return occupancy.set(partition, table.size(), bytes);
    }

    /** Under the partition's lock: it is no longer this member's. */
    public void forget(int partition) {
        occupancy.set(partition, 0, 0);
    }

    public long ownedEntries() {
        return occupancy.entries(ALL);
    }

    /** The memory of the owned entries, where the map's format keeps them. */
    public long ownedBytes() {
        return occupancy.bytes();
    }

    /** Whether the limit would be passed if this partition had {@code more} entries. */
    public boolean isOver(int partition, int more) {
        SizeLimit limit = rule.limit();
        return limit.isPassedBy(occupancy.entries(limit.scopeOf(partition)) + more, occupancy.bytes(), gauges);
    }

    /** Whether the limit is passed anywhere. */
    public boolean isOver() {
        for (int partition = 0; partition < scopes(); partition++) {
            if (isOver(partition, 0)) {
                return true;
            }
        }
        return false;
    }

    /**
     * Makes room after or before a write to a partition, with a bounded amount of work.
     *
     * @param more how many entries are still to come
     * @param spared the key that is written, which is not the one to go
     * @param elsewhere finishes a long batch
     * @return whether it stopped only because it had done as much as it may
     */
    public boolean trim(int partition, int more, @Nullable Bytes spared, Executor elsewhere) {
        Rule current = rule;
        int scope = current.limit().scopeOf(partition);
        BooleanSupplier over = () -> isOver(partition, more);
        for (long done = 0; done < IN_PASSING; ) {
            long entries = occupancy.entries(scope);
            if (!evictOne(scope, spared, current, over)) {
                return false;
            }
            long batch = current.percentage() > 0 ? entries * current.percentage() / 100 : current.batchSize();
            if (batch > 1) {
                // A level to reach, not a number to evict, so that two threads that start a batch share one.
                BooleanSupplier aboveLevel = () -> occupancy.entries(scope) > entries - batch;
                Executor executor = batch > IN_PASSING ? elsewhere : Runnable::run;
                executor.execute(() -> finishBatch(scope, spared, current, aboveLevel, batch - 1));
            }
            done += Math.max(1, batch);
        }
        return true;
    }

    /** Evicts until the limit holds everywhere or nothing more may go, running {@code pause} now and then. */
    public void trimAll(Runnable pause) {
        for (int partition = 0; partition < scopes(); partition++) {
            while (trim(partition, 0, null, Runnable::run)) {
                pause.run();
            }
        }
    }

    /** Evicts one entry if it is still needed, whatever the limit says, and with no user code. */
    public boolean force(BooleanSupplier needed) {
        Rule current = rule;
        return evictOne(
                ALL, null, new Rule(current.limit(), current.policy(), null, current.sampleCount(), 1, 0), needed);
    }

    private void finishBatch(int scope, @Nullable Bytes spared, Rule current, BooleanSupplier needed, long most) {
        long left = most;
        while (left > 0 && evictOne(scope, spared, current, needed)) {
            left--;
        }
    }

    private boolean evictOne(int scope, @Nullable Bytes spared, Rule current, BooleanSupplier needed) {
        // A victim can be locked, removed or taken by another thread between its choice and its eviction.
        for (int misses = 0; misses < MOST_MISSES && needed.getAsBoolean(); misses++) {
            uses.suit(ownedEntries());
            Sampling.Victim victim = new Sampling(shards, occupancy, uses, current.policy(), current.order(), spared)
                    .choose(scope, current.sampleCount());
            if (victim == null) {
                return false;
            }
            if (evictIf(needed, victim)) {
                return true;
            }
        }
        return false;
    }

    private synchronized boolean evictIf(BooleanSupplier needed, Sampling.Victim victim) {
        boolean[] evicted = {false};
        shards.visit(victim.partition(), shard -> evicted[0] = needed.getAsBoolean() && shard.evict(victim.key()));
        return evicted[0];
    }

    private int scopes() {
        return rule.limit().measure() == MaxSizePolicy.PER_PARTITION ? occupancy.partitionCount() : 1;
    }
}
