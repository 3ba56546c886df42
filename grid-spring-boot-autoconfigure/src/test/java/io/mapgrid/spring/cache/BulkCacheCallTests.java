package io.mapgrid.spring.cache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mapgrid.spi.GridSpi;
import io.mapgrid.store.MapStoreAdapter;
import io.mapgrid.testing.TestCluster;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.support.TransactionTemplate;

class BulkCacheCallTests {

    private final TestCluster cluster = TestCluster.of(
            2,
            config -> config.partitionCount(7)
                    .limits(limits -> limits.queryResultSize(100))
                    .map("rows", map -> map.mapStore(store -> store.implementation(new Evens()))));
    private final GridCache cache = cache(0, "cache", manager -> {});
    private final GridCache other = cache(1, "cache", manager -> {});
    private final List<Set<Integer>> asked = new ArrayList<>();

    private static final class Evens extends MapStoreAdapter<Integer, String> {

        @Override
        public String load(Integer key) {
            return key % 2 == 0 ? "row" : null;
        }
    }

    @AfterEach
    void close() {
        cluster.close();
    }

    private GridCache cache(int member, String name, Consumer<GridCacheManager> settings) {
        GridCacheManager manager = new GridCacheManager(cluster.member(member));
        settings.accept(manager);
        return (GridCache) manager.getCache(name);
    }

    /** Has nothing for a negative key. */
    private Map<Integer, String> load(Set<Integer> keys) {
        asked.add(Set.copyOf(keys));
        return keys.stream().filter(key -> key >= 0).collect(Collectors.toMap(key -> key, key -> "loaded"));
    }

    @Test
    void getAllLoadsOnlyWhatIsMissingAndRemembersWhatDoesNotExist() {
        cache.put(2, "cached");

        assertThat(cache.getAll(List.of(3, 2, -1, 1, 3), this::load))
                .containsExactly(Map.entry(3, "loaded"), Map.entry(2, "cached"), Map.entry(1, "loaded"));
        assertThat(other.getAll(List.of(-1, 1, 2, 3), this::load)).hasSize(3);

        assertThat(asked).containsExactly(Set.of(-1, 1, 3));
        assertThat(cluster.member(0)
                        .getMap(GridSpi.RESERVED_MAP_PREFIX + "loads.cache")
                        .size())
                .isZero();
    }

    @Test
    void withoutNullsAKeyThatDoesNotExistIsAskedForAgain() {
        GridCache strict = cache(0, "cache", manager -> manager.setAllowNullValues(false));

        strict.getAll(List.of(-1, 1), this::load);
        strict.getAll(List.of(-1, 1), this::load);

        assertThat(asked).containsExactly(Set.of(-1, 1), Set.of(-1));
    }

    @Test
    void getAllAsksAStoreBeforeItsLoader() {
        GridCache rows = cache(0, "rows", manager -> {});

        rows.getAll(List.of(-1, 1, 2), this::load);

        assertThat(rows.getAll(List.of(-1, 1, 2), this::load)).isEqualTo(Map.of(1, "loaded", 2, "row"));
        assertThat(asked).containsExactly(Set.of(-1, 1));
    }

    @Test
    void whatIsPutOrEvictedDuringTheLoadStaysSo() {
        cache.getAll(List.of(1, 2, 3, 4, 5), (Set<Integer> keys) -> {
            other.put(1, "newer");
            other.evict(2);
            other.evictIf(key -> key.equals(3));
            assertThat(cache.get(4, () -> "single")).isEqualTo("single");
            return load(keys);
        });

        assertThat(Map.<Object, Object>copyOf(cluster.member(0).getMap("cache")))
                .isEqualTo(Map.of(1, "newer", 4, "single", 5, "loaded"));
    }

    @Test
    void failureOfTheLoaderReachesTheCallerAndHoldsNobodyUp() {
        assertThatThrownBy(() -> cache.getAll(List.of(1), keys -> {
                    throw new IllegalStateException("down");
                }))
                .hasMessage("down");
        assertThatThrownBy(() -> cache.getAll(List.of(1), keys -> null))
                .hasMessageContaining("loader of cache 'cache'");

        assertThat(other.getAll(List.of(1), this::load)).containsKey(1);
    }

    @Test
    void evictIfHasNoLimitOnTheNumberOfKeys() {
        cache.getAll(IntStream.range(0, 600).boxed().toList(), this::load);
        assertThat(cluster.member(0).getMap("cache").size()).isEqualTo(600);

        other.evictIf(key -> (Integer) key >= 2);

        assertThat(cluster.member(0).getMap("cache").keySet()).containsOnly(0, 1);
    }

    @Test
    void evictIfDropsTheNullsBesideAStoreAndALoadThatIsUnderWay() {
        GridCache rows = cache(0, "rows", manager -> {});
        rows.put(1, null);
        rows.put(3, null);
        rows.evictIf(key -> key.equals(1));
        assertThat(rows.get(1)).isNull();
        assertThat(rows.get(3)).isNotNull();

        cache.get(1, () -> {
            other.evictIf(key -> true);
            return "stale";
        });
        assertThat(cache.get(1)).isNull();
    }

    @Test
    void evictIfOfATransactionAwareCacheWaitsForTheCommit() {
        GridCache deferring = cache(0, "cache", manager -> manager.setTransactionAware(true));
        deferring.getAll(List.of(1), this::load);
        TransactionTemplate transactions =
                new TransactionTemplate(new DataSourceTransactionManager(new DriverManagerDataSource("jdbc:h2:mem:")));

        transactions.executeWithoutResult(status -> {
            deferring.evictIf(key -> true);
            status.setRollbackOnly();
        });
        transactions.executeWithoutResult(status -> {
            deferring.evictIf(key -> true);
            assertThat(other.get(1)).isNotNull();
        });

        assertThat(other.get(1)).isNull();
    }

    @Test
    void cacheOfAMockHasTheSameCalls() {
        GridCache local = new MockCache("cache", true);
        local.getAll(List.of(-1, 1, 2), this::load);
        local.evictIf(key -> key.equals(2));

        assertThat(local.getAll(List.of(-1, 1, 2), this::load)).containsOnlyKeys(1, 2);
        assertThat(asked).containsExactly(Set.of(-1, 1, 2), Set.of(2));
    }

    @Test
    void aLoaderThatAnswersWithKeysOfAnotherTypeIsRefusedAndNothingIsCached() {
        assertThatThrownBy(() -> cache.<Object, String>getAll(List.of(1, 2), keys -> Map.of(1L, "a", 2L, "b")))
                .isInstanceOf(IllegalStateException.class)
                .hasMessageContainingAll("java.lang.Long", "java.lang.Integer");

        assertThat(cache.getAll(List.of(1, 2), this::load)).hasSize(2);
    }
}
