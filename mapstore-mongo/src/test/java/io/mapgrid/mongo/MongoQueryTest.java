package io.mapgrid.mongo;

import static io.mapgrid.query.Predicates.alwaysTrue;
import static io.mapgrid.query.Predicates.and;
import static io.mapgrid.query.Predicates.equal;
import static io.mapgrid.query.Predicates.ilike;
import static io.mapgrid.query.Predicates.lessThan;
import static io.mapgrid.query.Predicates.notEqual;
import static io.mapgrid.query.Predicates.regex;
import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.query.Predicate;
import io.mapgrid.spi.Query;
import io.mapgrid.spi.Query.Order;
import io.mapgrid.store.EntryLoader.MetadataAwareValue;
import io.mapgrid.store.MapStore;
import io.mapgrid.testing.RandomQueries;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.LongStream;
import org.bson.Document;
import org.bson.types.ObjectId;
import org.junit.jupiter.api.Test;

class MongoQueryTest extends MongoFixture {

    private static final AtomicInteger DOCUMENTS_READ = new AtomicInteger();

    record Place(String city) {}

    record Counted(long id, String name, Place place) {
        Counted {
            DOCUMENTS_READ.incrementAndGet();
        }
    }

    static final class Settings {
        String id;
        int retries;
        String mode = "auto";
    }

    @Test
    void agreesWithAScanOnRandomRecordsAndPredicates() {
        RandomQueries random = randomQueries(20240331);
        Map<Object, Object> items = random.items(80);
        var store = store(builder().type(RandomQueries.Item.class));
        store.storeAll(items);

        assertThat(store.loadAll(items.keySet())).isEqualTo(items);
        random.assertAgreement(queries(store), items, 400, attribute -> attribute);
    }

    @Test
    void agreesWithAScanOnDocuments() {
        RandomQueries random = randomQueries(7);
        Map<Object, Object> items = random.items(50);
        store(builder().type(RandomQueries.Item.class)).storeAll(items);
        var store = store(builder());

        random.assertAgreement(
                queries(store),
                store.loadAll(items.keySet()),
                200,
                attribute -> attribute.equals("id") ? "_id" : attribute);
    }

    /** The stand-in sorts text by UTF-16 where a server goes by UTF-8. */
    private static RandomQueries randomQueries(long seed) {
        RandomQueries random = new RandomQueries(seed).withNaN();
        return isRealServer() ? random.withSupplementaryText() : random;
    }

    @Test
    void theServerFiltersSortsAndCutsWhatItCan() {
        var store = store(builder().type(Counted.class));
        Map<Object, Object> entries = new HashMap<>();
        LongStream.range(0, 100).forEach(id -> entries.put(id, new Counted(id, "n" + id, new Place("c" + id % 2))));
        store.storeAll(entries);
        Query page = Query.of(and(ilike("name", "N%9"), equal("place.city", "c1")))
                .orderedBy(List.of(Order.by("name", true)))
                .window(1, 3);
        DOCUMENTS_READ.set(0);

        assertThat(keys(store, page)).containsExactly(9L, 89L, 79L);
        assertThat(queries(store).count(notEqual("place.city", "c1"))).isEqualTo(50);
        assertThat(DOCUMENTS_READ).hasValue(3);

        assertThat(keys(store, and(lessThan("id", 20), regex("name", ".*7")))).containsExactly(7L, 17L);
        assertThat(DOCUMENTS_READ).hasValue(3 + 20);
    }

    @Test
    void fieldsThatAreMissingOrOfAnotherTypeCountAsTheyAreRead() {
        ObjectId generated = new ObjectId();
        raw().insertMany(List.of(
                new Document("_id", "bare"),
                new Document("_id", "text").append("retries", "5").append("mode", "manual"),
                new Document("_id", generated).append("retries", 7).append("mode", "manual")));
        var store = store(builder().type(Settings.class));

        assertThat(keys(store, equal("retries", 0))).containsExactly("bare");
        assertThat(keys(store, equal("retries", 5))).containsExactly("text");
        assertThat(keys(store, equal("mode", "auto"))).containsExactly("bare");
        assertThat(keys(store, equal("mode", null))).isEmpty();
        assertThat(keys(store, equal("id", generated.toHexString()))).containsExactly(generated.toHexString());
        assertThat(keys(store, Query.of(alwaysTrue()).orderedBy(List.of(Order.by("retries", false)))))
                .containsExactly("bare", "text", generated.toHexString());
    }

    @Test
    void anArrayMatchesOnlyThroughAny() {
        var store = store(builder());
        store.store(1, new Document("tag", "a").append("part", new Document("n", 1)));
        store.store(2, new Document("tag", List.of("a", "b")));

        assertThat(keys(store, equal("tag", "a"))).containsExactly(1);
        assertThat(keys(store, notEqual("tag", "a"))).containsExactly(2);
        assertThat(keys(store, equal("part.n", "1"))).containsExactly(1);
        assertThat(keys(store, and(equal("__key", 2), equal("tag[any]", "b")))).containsExactly(2);
    }

    @Test
    void operatorsInAttributesAndOperandsAreNotRun() {
        var store = store(builder());
        store.store(1, new Document("name", "a"));

        assertThat(keys(store, equal("$where", "true"))).isEmpty();
        assertThat(keys(store, equal("name", new Document("$ne", "")))).isEmpty();
        assertThat(keys(store, ilike("name", ".*"))).isEmpty();
    }

    @Test
    void expiredDocumentsMatchNothing() {
        var store = store(builder().type(String.class).expiryField("until"));
        store.storeAll(Map.of(1, new MetadataAwareValue<>("a"), 2, new MetadataAwareValue<>("a", 1000)));

        assertThat(queries(store).select(Query.of(equal("this", "a")))).containsExactly(Map.entry(1, "a"));
        assertThat(queries(store).count(alwaysTrue())).isOne();
    }

    private static List<Object> keys(MapStore<Object, Object> store, Predicate<?, ?> predicate) {
        return keys(store, Query.of(predicate));
    }

    private static List<Object> keys(MapStore<Object, Object> store, Query query) {
        return queries(store).select(query).stream().map(Map.Entry::getKey).toList();
    }
}
