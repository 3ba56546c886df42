package io.mapgrid.internal.index;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.query.Candidate;
import io.mapgrid.internal.query.IndexSet.Row;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The rows that a member's indexes propose for one search, and for each shard the changes that they had not seen. For a
 * {@linkplain ChangedKeys#isQuiet quiet} shard the rows are the whole truth, so its monitor is not needed.
 */
final class IndexProposal {

    private final List<List<Row>> byPartition;
    private final @Nullable ChangedKeys[] unseen;

    /** @param unseen by partition; null where the shard is not indexed */
    IndexProposal(Collection<Row> rows, @Nullable ChangedKeys[] unseen) {
        this.unseen = unseen;
        this.byPartition = new ArrayList<>(Collections.nCopies(unseen.length, List.of()));
        for (Row row : rows) {
            if (byPartition.get(row.partition()).isEmpty()) {
                byPartition.set(row.partition(), new ArrayList<>(2));
            }
            byPartition.get(row.partition()).add(row);
        }
    }

    /** Covers the quiet partitions in which nothing was found, as most are, and returns the others. */
    int[] coverEmpty(int[] partitions, QueriedShards shards) {
        int[] others = new int[partitions.length];
        int count = 0;
        for (int partition : partitions) {
            ChangedKeys changes = unseen[partition];
            if (changes != null && byPartition.get(partition).isEmpty() && changes.isQuiet()) {
                shards.cover(partition, changes.sequence());
            } else {
                others[count++] = partition;
            }
        }
        return Arrays.copyOf(others, count);
    }

    /** Passes on each entry of a shard that may match, and returns how many those were. */
    int forEach(int partition, QueriedShards shards, Consumer<Candidate> action) {
        ChangedKeys changes = unseen[partition];
        List<Row> rows = byPartition.get(partition);
        if (changes != null && haveValues(rows) && changes.isQuiet()) {
            shards.cover(partition, changes.sequence());
            for (Row row : rows) {
                action.accept(new Candidate(shards.codec(), row.key(), Objects.requireNonNull(row.value())));
            }
            return rows.size();
        }
        List<Bytes> keys = new ArrayList<>(rows.size());
        rows.forEach(row -> keys.add(row.key()));
        ShardScan reading = shards.read(
                partition,
                shard -> changes == null
                        ? ShardScan.ofAll(shard, shards.codec())
                        : changes.read(shard, shards.codec(), keys));
        return reading == null ? 0 : reading.forEach(action);
    }

    private static boolean haveValues(List<Row> rows) {
        for (Row row : rows) {
            if (row.value() == null) {
                return false;
            }
        }
        return true;
    }
}
