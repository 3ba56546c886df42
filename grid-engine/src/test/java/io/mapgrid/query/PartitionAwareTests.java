package io.mapgrid.query;

import static io.mapgrid.query.Predicates.alwaysTrue;
import static io.mapgrid.query.Predicates.equal;
import static io.mapgrid.query.Predicates.partitionPredicate;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.GridSerializationException;
import io.mapgrid.PartitionAware;
import io.mapgrid.config.GridConfig;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.store.MapStoreAdapter;
import io.mapgrid.testing.TestCluster;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class PartitionAwareTests {

    record OrderKey(String customer, int number) implements PartitionAware<String> {
        @Override
        public String getPartitionKey() {
            return customer;
        }
    }

    record LineKey(OrderKey order, int line) implements PartitionAware<OrderKey> {
        @Override
        public OrderKey getPartitionKey() {
            return order;
        }
    }

    record OwnKey(int number) implements PartitionAware<OwnKey> {
        @Override
        public OwnKey getPartitionKey() {
            return this;
        }
    }

    static final class ForgetfulKey implements PartitionAware<String> {
        final int number = 1;
        transient String customer;

        @Override
        public String getPartitionKey() {
            return customer;
        }
    }

    private static final List<OrderKey> ORDERS =
            IntStream.range(0, 60).mapToObj(n -> new OrderKey("c" + n % 12, n)).toList();

    @Test
    void relatedKeysShareAnOwnerAcrossMapsAndThroughACrash() {
        try (TestCluster cluster = TestCluster.of(3)) {
            GridMap<OrderKey, Integer> orders = filled(cluster.member(0));
            orders.addIndex(IndexType.HASH, "this");
            cluster.crash(cluster.member(1));
            cluster.addMember();
            cluster.awaitSafe();

            for (OrderKey key : ORDERS) {
                Grid owner = cluster.ownerOf("customers", key.customer());
                assertThat(owner.<OrderKey, Integer>getMap("orders").localKeySet())
                        .contains(key);
                assertThat(cluster.ownerOf("lines", new LineKey(key, 1))).isSameAs(owner);
                assertThat(orders.keySet(partitionPredicate(key.customer(), equal("this", key.number()))))
                        .containsExactly(key);
            }
            assertTogether(orders);
            orders.removeAll(partitionPredicate(ORDERS.get(0), equal("__key.customer", "c0")));
            assertThat(orders.size()).isEqualTo(55);
        }
    }

    @Test
    void aStoresKeysAreLoadedWhereTheyBelong() {
        MapStoreAdapter<OrderKey, Integer> store = new MapStoreAdapter<>() {
            @Override
            public Iterable<OrderKey> loadAllKeys() {
                return ORDERS;
            }

            @Override
            public Integer load(OrderKey key) {
                return key.number();
            }
        };
        try (TestCluster cluster =
                TestCluster.of(2, config -> config.map("orders", map -> map.mapStore(s -> s.implementation(store))))) {
            assertTogether(cluster.member(0).getMap("orders"));
        }
    }

    @Test
    void nearCachesQueryCachesAndLocksFollowTheKey() {
        try (TestCluster cluster =
                TestCluster.of(2, config -> config.map("orders", map -> map.nearCache(near -> {})))) {
            GridMap<OrderKey, Integer> here = filled(cluster.member(0));
            GridMap<OrderKey, Integer> there = cluster.member(1).getMap("orders");
            QueryCache<OrderKey, Integer> cache = here.getQueryCache("all", alwaysTrue(), true);
            ORDERS.forEach(here::get);
            there.lock(ORDERS.get(0));

            assertThat(here.tryLock(ORDERS.get(0))).isFalse();
            assertThat(here.isLocked(ORDERS.get(12))).isFalse();
            there.clear();
            await().untilAsserted(() -> {
                assertThat(ORDERS.stream().filter(key -> here.get(key) != null)).containsExactly(ORDERS.get(0));
                assertThat(cache.keySet()).containsExactly(ORDERS.get(0));
            });
        }
    }

    @Test
    void membersWithoutTheClassMoveAndMergeTheKeys() {
        try (TestCluster cluster = TestCluster.of(1)) {
            Grid knowing = cluster.member(0);
            GridMap<OrderKey, Integer> orders = filled(knowing);
            Grid stranger = cluster.addMember(
                    config -> config.classLoader(withoutTheKeys()).map("orders", map -> map.backupCount(2)));
            cluster.awaitSafe();
            assertThatExceptionOfType(GridSerializationException.class)
                    .isThrownBy(() -> stranger.getMap("orders").keySet());
            assertTogether(orders);

            cluster.split(List.of(knowing));
            cluster.detect();
            cluster.awaitSafe();
            orders.set(new OrderKey("c0", 100), 100);
            cluster.heal();
            cluster.awaitSafe();
            await().untilAsserted(() ->
                    assertThat(orders.remove(new OrderKey("c0", 100))).isEqualTo(100));
            assertTogether(orders);
        }
    }

    @Test
    void theBytesOfAKeyTellItsPartition() {
        Codec codec = codec();
        Bytes key = codec.encodeKey(new OrderKey("c1", 7));

        assertThat(key.toString())
                .startsWith("4d%08x4a".formatted(codec.encodeKey("c1").hashCode()));
        assertThat(Bytes.of(key.toArray()).partitionHash())
                .isEqualTo(codec.encodeKey("c1").hashCode());
        for (Object whole : List.of(new OrderKey(null, 1), new OwnKey(1))) {
            Bytes bytes = codec.encodeKey(whole);
            assertThat(bytes.partitionHash()).isEqualTo(bytes.hashCode());
            assertThat(codec.<Object>decodeKey(bytes)).isEqualTo(whole);
        }
    }

    @Test
    void aPartitionKeyThatDoesNotReadBackIsRefused() {
        ForgetfulKey key = new ForgetfulKey();
        key.customer = "c1";
        Bytes aware = codec().encodeKey(ORDERS.get(0));
        Bytes fromBeforeItWasAware = Bytes.of(aware.array(), 5, aware.length() - 5);

        assertThatExceptionOfType(GridSerializationException.class)
                .isThrownBy(() -> codec().encodeKey(key))
                .withMessageContaining("transient");
        assertThatExceptionOfType(GridSerializationException.class)
                .isThrownBy(() -> codec().decodeKey(fromBeforeItWasAware))
                .withMessageContaining("must not start or cease");
    }

    private static ClassLoader withoutTheKeys() {
        return new ClassLoader(PartitionAwareTests.class.getClassLoader()) {
            @Override
            protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
                if (name.equals(OrderKey.class.getName())) {
                    throw new ClassNotFoundException(name);
                }
                return super.loadClass(name, resolve);
            }
        };
    }

    private static Codec codec() {
        return new Codec(GridConfig.builder()
                .serialization(types -> types.allowedPackage("io.mapgrid"))
                .build());
    }

    private static GridMap<OrderKey, Integer> filled(Grid member) {
        GridMap<OrderKey, Integer> orders = member.getMap("orders");
        ORDERS.forEach(key -> orders.set(key, key.number()));
        return orders;
    }

    private static void assertTogether(GridMap<OrderKey, Integer> orders) {
        assertThat(orders.size()).isEqualTo(ORDERS.size());
        for (OrderKey key : ORDERS) {
            assertThat(orders.get(key)).isEqualTo(key.number());
            assertThat(orders.keySet(partitionPredicate(key.customer(), alwaysTrue())))
                    .contains(key)
                    .hasSizeLessThan(ORDERS.size() / 2);
        }
    }
}
