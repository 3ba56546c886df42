package io.mapgrid.query;

import static io.mapgrid.query.IndexType.HASH;
import static io.mapgrid.query.IndexType.SORTED;
import static io.mapgrid.query.Predicates.equal;
import static io.mapgrid.query.Predicates.partitionPredicate;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.SplitBrainProtectionException;
import io.mapgrid.config.MapConfig;
import io.mapgrid.config.ProtectOn;
import io.mapgrid.testing.TestCluster;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Without an index, a repeated query is answered from columns. */
class SplitQueryTests {

    private static final int PRODUCTS = 300;

    @ParameterizedTest
    @CsvSource({"true, 0", "true, 1", "false, 0", "false, 1"})
    void eachSideFindsWhatItHoldsAndAllFindWhatWasMerged(boolean indexed, int backups) {
        try (TestCluster cluster = filled(indexed, map -> map.backupCount(backups))) {
            GridMap<Integer, Product> few = products(cluster.member(0));
            GridMap<Integer, Product> many = products(cluster.member(2));
            splitOffOldest(cluster);

            for (int id = 0; id < 10; id++) {
                few.set(1000 + id, Product.of(1000 + id).priced(5));
                many.set(2000 + id, Product.of(2000 + id).priced(5));
            }
            many.set(105, Product.of(105).priced(6));
            assertThat(findAgainAndAgain(few, 5)).contains(1000, 1009).doesNotContain(2000);
            assertThat(findAgainAndAgain(many, 5)).contains(2000, 2009).doesNotContain(1000, 105);

            cluster.heal();
            cluster.awaitSafe();

            for (Grid member : cluster.members()) {
                assertThat(findAgainAndAgain(products(member), 5)).contains(5, 205, 1000, 1009, 2000, 2009);
                assertThat(findAgainAndAgain(products(member), 6)).contains(6, 106, 206);
            }
            assertThat(few.getLocalMapStats().getIndexedQueryCount() > 0).isEqualTo(indexed);
        }
    }

    @Test
    void anIndexThatOneSideAddedServesEveryMemberAfterTheMerge() {
        try (TestCluster cluster = filled(false, map -> {})) {
            splitOffOldest(cluster);
            products(cluster.member(0)).addIndex(SORTED, "price");

            cluster.heal();
            cluster.awaitSafe();

            assertThat(findAgainAndAgain(products(cluster.member(1)), 5)).containsExactlyInAnyOrder(5, 105, 205);
            assertThat(cluster.members())
                    .allMatch(member -> products(member).getLocalMapStats().getIndexedQueryCount() > 0);
        }
    }

    @Test
    void aQueryCacheOnEitherSideCatchesUpAfterTheMerge() {
        try (TestCluster cluster = filled(true, map -> map.backupCount(2))) {
            GridMap<Integer, Product> few = products(cluster.member(0));
            GridMap<Integer, Product> many = products(cluster.member(2));
            List<QueryCache<Integer, Product>> caches = List.of(
                    few.getQueryCache("five", equal("price", 5), true),
                    many.getQueryCache("five", equal("price", 5), true));
            splitOffOldest(cluster);
            few.set(1005, Product.of(1005));
            many.delete(105);

            cluster.heal();
            cluster.awaitSafe();
            many.set(2005, Product.of(2005));

            eventually(() -> caches.stream().allMatch(cache -> cache.keySet().equals(Set.of(5, 205, 1005, 2005))));
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aPausedOwnerOfAProtectedMapFindsNothingStaleWhenItWakes(boolean indexed) {
        try (TestCluster cluster = filled(indexed, map -> map.splitBrain(rule -> rule.minimumClusterSize(2)))) {
            Grid sleeper = cluster.ownerOf("products", 5);
            GridMap<Integer, Product> stale = products(sleeper);
            cluster.pause(sleeper);
            cluster.detect();
            products(cluster.anyMember()).set(5, Product.of(5).priced(6));

            cluster.resumeUnnoticed(sleeper);
            CompletableFuture<Set<Integer>> found =
                    begun(stale, () -> stale.keySet(partitionPredicate(5, equal("price", 5))));
            cluster.detect();

            assertThat(found.join()).doesNotContain(5);
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void noQueryFindsAWriteThatASplitTakesBack(boolean indexed) {
        // The lease outlasts the write and the query, so that only the missing backup holds the answer up.
        try (TestCluster cluster =
                filled(indexed, Duration.ofSeconds(2), map -> map.splitBrain(rule -> rule.minimumClusterSize(2)))) {
            Grid owner = cluster.ownerOf("products", 5);
            GridMap<Integer, Product> few = products(owner);
            cluster.split(List.of(owner));

            var unusedWrite = few.setAsync(5, Product.of(5).priced(500));
            CompletableFuture<Set<Integer>> found =
                    begun(few, () -> few.keySet(partitionPredicate(5, equal("price", 500))));
            cluster.detect();

            assertThatThrownBy(found::join).hasCauseInstanceOf(SplitBrainProtectionException.class);
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void whereOnlyWritesAreProtectedTheSmallerSideSearchesItsCopies(boolean indexed) {
        try (TestCluster cluster = filled(
                indexed,
                map -> map.backupCount(2)
                        .splitBrain(rule -> rule.minimumClusterSize(2).protectOn(ProtectOn.WRITE)))) {
            GridMap<Integer, Product> few = products(cluster.member(0));
            splitOffOldest(cluster);
            products(cluster.member(2)).delete(105);

            assertThat(few.keySet(equal("price", 5))).containsExactlyInAnyOrder(5, 105, 205);
            cluster.heal();
            cluster.awaitSafe();

            assertThat(findAgainAndAgain(few, 5)).containsExactlyInAnyOrder(5, 205);
        }
    }

    private static TestCluster filled(boolean indexed, Consumer<MapConfig.Builder> settings) {
        return filled(indexed, Duration.ofMillis(500), settings);
    }

    private static TestCluster filled(boolean indexed, Duration lease, Consumer<MapConfig.Builder> settings) {
        TestCluster cluster = TestCluster.of(
                3,
                config -> config.partitionCount(7)
                        .cluster(member -> member.lease(lease))
                        .map("products", settings));
        GridMap<Integer, Product> map = products(cluster.member(0));
        if (indexed) {
            map.addIndex(HASH, "price");
        }
        map.putAll(Product.upTo(PRODUCTS));
        findAgainAndAgain(map, 5);
        return cluster;
    }

    /** The keys at a price. Three queries, enough to make columns and use them, must agree with a walk of the map. */
    private static Set<Integer> findAgainAndAgain(GridMap<Integer, Product> map, int price) {
        Collection<Product> expected = Map.copyOf(map).values().stream()
                .filter(product -> product.price() == price)
                .toList();
        for (int i = 0; i < 3; i++) {
            assertThat(map.values(equal("price", price))).containsExactlyInAnyOrderElementsOf(expected);
        }
        return map.keySet(equal("price", price));
    }

    /** Returns once the map's member has searched its own shards. */
    private static <T> CompletableFuture<T> begun(GridMap<?, ?> map, Supplier<T> query) {
        long before = map.getLocalMapStats().getQueryCount();
        CompletableFuture<T> answer = CompletableFuture.supplyAsync(query, task -> new Thread(task).start());
        eventually(() -> map.getLocalMapStats().getQueryCount() > before);
        return answer;
    }

    private static void splitOffOldest(TestCluster cluster) {
        cluster.split(List.of(cluster.member(0)));
        cluster.detect();
        eventually(() ->
                cluster.members().stream().allMatch(member -> member.members().size() < 3));
    }

    private static void eventually(Callable<Boolean> condition) {
        await().atMost(Duration.ofMinutes(1)).pollInterval(Duration.ofMillis(5)).until(condition);
    }

    private static GridMap<Integer, Product> products(Grid member) {
        return member.getMap("products");
    }
}
