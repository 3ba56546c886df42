package io.mapgrid.internal.index;

import static io.mapgrid.query.IndexType.HASH;
import static io.mapgrid.query.Predicates.equal;
import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.internal.member.GridMember;
import io.mapgrid.internal.proxy.MapProxy;
import io.mapgrid.internal.shard.Shard;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.testing.TestCluster;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Indexes and columns give back the memory that they no longer need. */
class QueryMemoryTests {

    private static final int ENTRIES = 2_000;

    private final TestCluster cluster = TestCluster.of(1, config -> config.partitionCount(4));
    private final MapProxy<Integer, Integer> map = ((GridMember) cluster.member(0)).getMap("numbers");

    @AfterEach
    void stop() {
        cluster.close();
    }

    @Test
    void aShardThatIsRewrittenAfterAScanStopsNotingItsKeys() {
        fill();
        assertThat(map.keySet(equal("this", 5))).containsExactly(5);

        fill();

        assertThat(shards(shard -> IndexedShard.of(shard).scanned != null
                        && !IndexedShard.of(shard).scanned.changes.keys().isEmpty()))
                .isEmpty();
    }

    @Test
    void aShardThatHasBecomeABackupLosesItsColumnsThoughScansGoOn() {
        fill();
        assertThat(map.keySet(equal("this", 5))).containsExactly(5);
        assertThat(map.keySet(equal("this", 6))).containsExactly(6);
        cluster.addMember();
        cluster.awaitSafe();

        sharded().part(IndexedMap.class).scans().dropUnused();

        assertThat(shards(shard -> IndexedShard.of(shard).scanned != null))
                .hasSize(2)
                .isEqualTo(shards(shard -> shard.owner() != null));
    }

    @Test
    void anIndexIsMadeAnewOnceMostOfItsEntriesHaveGone() {
        map.addIndex(HASH, "this");
        fill();
        assertThat(map.keySet(equal("this", 5))).containsExactly(5);
        MapIndexes indexes = sharded().part(IndexedMap.class).indexes();
        OwnedIndex large = indexes.owned();

        IntStream.range(100, ENTRIES).forEach(map::delete);

        assertThat(map.keySet(equal("this", 5))).containsExactly(5);
        assertThat(indexes.owned()).isNotSameAs(large);
        assertThat(map.keySet(equal("this", 500))).isEmpty();
        assertThat(map.getLocalMapStats().getIndexedQueryCount()).isEqualTo(3);
    }

    private void fill() {
        IntStream.range(0, ENTRIES).forEach(key -> map.set(key, key));
    }

    private List<Integer> shards(Predicate<Shard> wanted) {
        List<Integer> partitions = new ArrayList<>();
        sharded().forEachShard(shard -> {
            if (wanted.test(shard)) {
                partitions.add(shard.partition().index());
            }
        });
        return partitions;
    }

    private ShardedMap sharded() {
        return ((GridMember) cluster.member(0)).maps().get("numbers");
    }
}
