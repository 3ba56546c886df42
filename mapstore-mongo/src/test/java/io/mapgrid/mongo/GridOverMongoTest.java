package io.mapgrid.mongo;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.mongodb.client.model.IndexOptions;
import com.mongodb.client.model.Indexes;
import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.MapStoreException;
import io.mapgrid.config.EvictionPolicy;
import io.mapgrid.query.Predicates;
import io.mapgrid.spi.Queryable;
import io.mapgrid.testing.TestCluster;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.bson.Document;
import org.bson.types.Binary;
import org.bson.types.Decimal128;
import org.bson.types.ObjectId;
import org.junit.jupiter.api.Test;

/** The store behind the maps of a cluster. */
class GridOverMongoTest extends MongoFixture {

    record Line(String sku, int quantity) {}

    record Cart(ObjectId id, String owner, List<Line> lines) {}

    private static final Duration AN_HOUR = Duration.ofHours(1);

    @Test
    void aNestedValueUnderAnObjectIdOutlivesACrashAndTheCluster() {
        List<Cart> carts = IntStream.range(0, 200)
                .mapToObj(i -> new Cart(new ObjectId(), "owner " + i, List.of(new Line("tea", i))))
                .toList();
        try (TestCluster cluster = cluster(builder().type(Cart.class), AN_HOUR)) {
            carts.forEach(cart -> carts(cluster.anyMember()).set(cart.id(), cart));
            assertThat(raw().countDocuments()).isZero();

            cluster.crash(cluster.member(0));
            cluster.stop(cluster.anyMember());
        }
        try (TestCluster cluster = cluster(builder().type(Cart.class), AN_HOUR)) {
            assertThat(carts(cluster.anyMember()).values()).containsExactlyInAnyOrderElementsOf(carts);
            assertThat(carts(cluster.anyMember()).get(carts.get(7).id())).isEqualTo(carts.get(7));
        }
    }

    @Test
    void documentsWithTheDriversOwnTypesNeedNoConfiguration() {
        ObjectId id = new ObjectId();
        Document document = new Document("_id", id)
                .append("total", new Decimal128(new BigDecimal("4.50")))
                .append("lines", List.of(new Document("image", new Binary(new byte[] {1}))));
        raw().insertOne(document);
        try (TestCluster cluster = cluster(builder(), Duration.ZERO)) {
            for (Grid member : cluster.members()) {
                assertThat(carts(member).get(id)).isEqualTo(document);
            }
            assertThat(carts(cluster.anyMember()).keySet()).containsExactly(id);

            carts(cluster.anyMember()).set(id, document.append("paid", true));

            assertThat(raw().find().first()).isEqualTo(document);
        }
    }

    @Test
    void aRefusedDocumentHoldsUpNoOtherAndIsNamedByFlush() {
        raw().createIndex(Indexes.ascending("value"), new IndexOptions().unique(true));
        raw().insertOne(new Document("_id", -1).append("value", "v13"));
        try (TestCluster cluster = cluster(builder().type(String.class), AN_HOUR)) {
            GridMap<Object, Object> map = carts(cluster.anyMember());
            IntStream.range(0, 20).forEach(key -> map.set(key, "v" + key));

            assertThatThrownBy(map::flush).isInstanceOf(MapStoreException.class).hasMessageContaining("[13]");

            assertThat(raw().countDocuments()).isEqualTo(20);
        }
    }

    @Test
    void aMapWithRoomForTenAnswersForAllDocumentsAndItsPendingWrites() {
        var store = builder().type(Line.class).build();
        try (TestCluster cluster = TestCluster.of(
                2,
                config -> config.map(
                        "carts",
                        map -> map.eviction(eviction ->
                                        eviction.policy(EvictionPolicy.LRU).size(5))
                                .mapStore(settings ->
                                        settings.implementation(store).writeDelay(AN_HOUR))))) {
            GridMap<Object, Object> lines = carts(cluster.anyMember());
            IntStream.range(0, 100).forEach(key -> lines.set(key, new Line("tea", key)));

            assertThat(Queryable.of(lines).count(Predicates.sql("quantity >= 10")))
                    .isEqualTo(90);
            assertThat(lines.size()).isLessThanOrEqualTo(10);
        }
    }

    /** Each member builds a store of its own, as it would in its own JVM. */
    private static TestCluster cluster(MongoMapStore.Builder store, Duration writeDelay) {
        return TestCluster.of(
                2,
                config -> config.map(
                        "carts",
                        map -> map.mapStore(settings -> settings.factory((name, properties) -> store.build())
                                .writeDelay(writeDelay))));
    }

    private static GridMap<Object, Object> carts(Grid member) {
        return member.getMap("carts");
    }
}
