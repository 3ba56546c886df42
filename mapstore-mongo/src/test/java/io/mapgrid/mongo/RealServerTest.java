package io.mapgrid.mongo;

import static io.mapgrid.query.Predicates.between;
import static io.mapgrid.query.Predicates.equal;
import static io.mapgrid.query.Predicates.greaterEqual;
import static io.mapgrid.query.Predicates.in;
import static io.mapgrid.query.Predicates.lessThan;
import static io.mapgrid.query.Predicates.notEqual;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.mongodb.ConnectionString;
import com.mongodb.MongoClientSettings;
import com.mongodb.client.MongoClient;
import com.mongodb.client.MongoClients;
import com.mongodb.client.MongoDatabase;
import com.mongodb.client.model.ClusteredIndexOptions;
import com.mongodb.client.model.Collation;
import com.mongodb.client.model.CollationStrength;
import com.mongodb.client.model.CreateCollectionOptions;
import com.mongodb.client.model.Filters;
import com.mongodb.client.model.Indexes;
import com.mongodb.client.model.ValidationOptions;
import io.mapgrid.query.Predicate;
import io.mapgrid.spi.Query;
import io.mapgrid.store.MapStore;
import io.mapgrid.testing.RandomQueries;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.assertj.core.util.Lists;
import org.bson.Document;
import org.bson.types.Decimal128;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;
import org.springframework.dao.DataAccessException;

/** What the stand-in cannot show: collations, validators, query plans, size limits and the server's own failures. */
@EnabledIfEnvironmentVariable(
        named = MongoFixture.URI_VARIABLE,
        matches = ".+",
        disabledReason = "source .ci/mongodb first")
class RealServerTest extends MongoFixture {

    record Seat(String hall, int number) {}

    record Parcel(long id, String label, int grams, Double volume, Instant sentAt) {}

    record Notes(Map<String, String> byName) {}

    @Test
    void aKeyThatTheCollationTakesForAnotherLeavesThatOneAlone() {
        createIgnoringCase();
        var store = store(builder().type(String.class));
        store.store("a.b\0", "first");

        assertKeptApart(store, "a.b\0", "A.B\0");
    }

    @Test
    void soDoesARecordKeyWithSuchText() {
        createIgnoringCase();
        var store = store(builder().type(String.class).keyType(Seat.class));
        store.store(new Seat("a", 1), "first");

        assertKeptApart(store, new Seat("a", 1), new Seat("A", 1));
    }

    @Test
    void soDoesAKeyOfAClusteredCollection() {
        var index = new ClusteredIndexOptions(Indexes.ascending("_id"), true).name("by key");
        database().createCollection(name, ignoringCase().clusteredIndexOptions(index));
        var store = store(builder().type(String.class));
        store.store("a", "first");

        assertKeptApart(store, "a", "A");
    }

    @Test
    void aKeyWhoseSpellingCannotBeCheckedUnderACollationIsRefused() {
        createIgnoringCase();
        var byNotes = store(builder().type(String.class).keyType(Notes.class));
        var byText = store(builder().type(String.class));

        assertThatIllegalArgumentException()
                .isThrownBy(() -> byNotes.delete(new Notes(Map.of("a.b", "c"))))
                .withMessageContainingAll("collation", "a.b");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> byText.store("x".repeat(40_000), "v"))
                .withMessageContainingAll("collation", "too long");
    }

    private static void assertKeptApart(MapStore<Object, Object> store, Object key, Object alike) {
        assertThatThrownBy(() -> store.store(alike, "second")).hasMessageContaining("duplicate key");
        store.delete(alike);

        assertThat(store.loadAll(List.of(key, alike))).isEqualTo(Map.of(key, "first"));

        store.store(key, "changed");
        assertThat(store.load(key)).isEqualTo("changed");
        store.delete(key);
        assertThat(store.loadAllKeys()).isEmpty();
    }

    @Test
    void queriesAgreeWithAScanWhateverTheCollation() {
        createIgnoringCase();
        RandomQueries random = new RandomQueries(11).withNaN().withSupplementaryText();
        Map<Object, Object> items = random.items(60);
        var store = store(builder().type(RandomQueries.Item.class));
        store.storeAll(items);
        List.of("name", "stock", "price", "weight", "seenAt")
                .forEach(field -> raw().createIndex(Indexes.ascending(field)));

        random.assertAgreement(queries(store), items, 300, attribute -> attribute);
    }

    @Test
    void anIndexSparesTheServerTheOtherDocuments() {
        var store = store(builder().type(Parcel.class));
        Map<Object, Object> parcels = new HashMap<>();
        LongStream.range(0, 2000)
                .forEach(
                        id -> parcels.put(id, new Parcel(id, "p" + id, (int) id, id / 2.0, Instant.ofEpochSecond(id))));
        store.storeAll(parcels);
        List.of("label", "grams", "volume", "sentAt").forEach(field -> raw().createIndex(Indexes.ascending(field)));

        for (var reader : List.of(store, store(builder()))) {
            assertFoundByIndex(reader, equal("label", "p1500"));
            assertFoundByIndex(reader, equal("__key", 1500L));
            assertFoundByIndex(reader, in("grams", -5, 1500, 9000));
        }
        assertFoundByIndex(store, between("grams", 1500, 1500));
        assertFoundByIndex(store, between("volume", 749.9, 750.1));
        assertFoundByIndex(store, between("sentAt", Instant.ofEpochSecond(1500), Instant.ofEpochSecond(1500)));
    }

    private static void assertFoundByIndex(MapStore<Object, Object> store, Predicate<?, ?> predicate) {
        long before = examined();

        assertThat(queries(store).select(Query.of(predicate)))
                .extracting(Map.Entry::getKey)
                .containsExactly(1500L);
        assertThat(queries(store).count(predicate)).isOne();

        assertThat(examined() - before).as("%s", predicate).isBetween(1L, 50L);
    }

    @Test
    void numbersOfAnotherTypeThanThePropertyCountAsTheyAreRead() {
        raw().createIndex(Indexes.ascending("value"));
        insertValues(0, 1, -2, 2.5, -2.5, 0.999, 0.1, 1e-320, 0x1p53, (1L << 53) + 1, Long.MAX_VALUE, Long.MIN_VALUE);
        insertValues(Decimal128.parse("9007199254740993"), Decimal128.parse("2.00"));
        assertAgreementOnNumbers(BigInteger.class);

        Stream.of("0.1", "2.9", "-0.5", "1E-400").map(Decimal128::parse).forEach(this::insertValues);
        assertAgreementOnNumbers(Long.class);
        assertAgreementOnNumbers(BigDecimal.class);

        insertValues(Double.NaN, 1e300, -1e19, Double.POSITIVE_INFINITY);
        assertAgreementOnNumbers(Double.class);
    }

    private void insertValues(Object... values) {
        Stream.of(values).forEach(value -> raw().insertOne(new Document("value", value)));
    }

    private void assertAgreementOnNumbers(Class<?> type) {
        var store = store(builder().type(type));
        Map<Object, Object> read = store.loadAll(Lists.newArrayList(store.loadAllKeys()));
        assertThat(read).hasSize((int) raw().countDocuments());

        for (Comparable<?> operand :
                List.<Comparable<?>>of(0, 1, 2, -2, 0.1, 2.5, 1L << 53, (1L << 53) + 1, Long.MAX_VALUE, 1e19)) {
            assertAgreement(store, read, equal("this", operand));
            assertAgreement(store, read, notEqual("this", operand));
            assertAgreement(store, read, lessThan("this", operand));
            assertAgreement(store, read, greaterEqual("this", operand));
            assertAgreement(store, read, between("this", -2, operand));
        }
        assertAgreement(store, read, in("this", IntStream.range(-2, 200).boxed().toArray(Integer[]::new)));
    }

    private static void assertAgreement(
            MapStore<Object, Object> store, Map<Object, Object> entries, Predicate<Object, Object> predicate) {
        var matching = entries.entrySet().stream().filter(predicate::apply).toList();

        assertThat(queries(store).select(Query.of(predicate)))
                .as("%s", predicate)
                .containsExactlyInAnyOrderElementsOf(matching);
        assertThat(queries(store).count(predicate)).isEqualTo(matching.size());
    }

    @Test
    void aDocumentThatTheValidatorRefusesHoldsUpNoOther() {
        ValidationOptions positive = new ValidationOptions().validator(Filters.gt("value", 0));
        database().createCollection(name, new CreateCollectionOptions().validationOptions(positive));
        var store = store(builder().type(Integer.class));
        Map<Object, Object> batch = new HashMap<>(Map.of("a", 1, "b", -1, "c", 2));

        assertThatThrownBy(() -> store.storeAll(batch)).hasMessageContaining("validation");

        assertThat(batch).containsOnlyKeys("b");
        assertThat(store.loadAllKeys()).containsExactlyInAnyOrder("a", "c");
    }

    @Test
    void aDocumentThatIsTooLargeHoldsUpNoOther() {
        var store = store(builder().type(String.class));
        Map<Object, Object> batch = new HashMap<>(Map.of("a", "small", "b", "x".repeat(17 << 20), "c", "small"));

        assertThatThrownBy(() -> store.storeAll(batch)).hasMessageContainingAll(name, "16 MiB");

        assertThat(batch.keySet()).containsExactly("b");
        assertThat(store.loadAllKeys()).containsExactlyInAnyOrder("a", "c");
    }

    @Test
    void namesInsideAValueStayNames() {
        var store = store(builder().type(Notes.class));
        Notes notes = new Notes(Map.of("$where", "$byName", "$inc", "1", "a.b", "c"));

        store.store(1, notes);

        assertThat(store.load(1)).isEqualTo(notes);
    }

    @Test
    void nothingCountsAsDoneIfTheWriteConcernWasNotMet() {
        Document unreplicated = new Document("code", 64).append("errmsg", "waiting for replication timed out");
        whileWrites(new Document("writeConcernError", unreplicated), builder -> {
            Map<Object, Object> batch = new HashMap<>(Map.of("a", "1", "b", "2"));
            List<Object> keys = new ArrayList<>(batch.keySet());

            assertThatThrownBy(() -> store(builder).storeAll(batch)).isInstanceOf(DataAccessException.class);
            assertThatThrownBy(() -> store(builder).deleteAll(keys)).isInstanceOf(DataAccessException.class);

            assertThat(batch).hasSize(2);
            assertThat(keys).hasSize(2);
        });
    }

    @Test
    void aConnectionThatBreaksLeavesTheBatchAlone() {
        whileWrites(new Document("closeConnection", true), builder -> {
            Map<Object, Object> batch = new HashMap<>(Map.of("a", "1", "b", "2"));

            assertThatThrownBy(() -> store(builder).storeAll(batch)).isInstanceOf(DataAccessException.class);

            assertThat(batch).hasSize(2);
        });
    }

    @Test
    void aWriteThatStallsIsGivenUpAtTheTimeout() {
        whileWrites(new Document("blockConnection", true).append("blockTimeMS", 4000), builder -> {
            var store = store(builder.timeout(Duration.ofSeconds(2)));
            Map<Object, Object> batch = new HashMap<>(Map.of("a", "1"));

            assertThatThrownBy(() -> store.storeAll(batch)).isInstanceOf(DataAccessException.class);

            assertThat(batch).hasSize(1);
        });
    }

    /** Has the server misbehave in the given way on writes, and only on those of the store that the test is given. */
    private void whileWrites(Document fault, Consumer<MongoMapStore.Builder> test) {
        MongoClientSettings settings = MongoClientSettings.builder()
                .applyConnectionString(new ConnectionString(uri))
                .applicationName(name)
                .build();
        failPoint(
                "alwaysOn",
                fault.append("failCommands", List.of("update", "delete")).append("appName", name));
        try (MongoClient unlucky = MongoClients.create(settings)) {
            unlucky.getDatabase(DATABASE).runCommand(new Document("ping", 1));
            test.accept(builder().client(unlucky).type(String.class));
        } finally {
            failPoint("off", new Document());
        }
    }

    private static void failPoint(String mode, Document data) {
        client.getDatabase("admin")
                .runCommand(new Document("configureFailPoint", "failCommand")
                        .append("mode", mode)
                        .append("data", data));
    }

    /** How many documents and index entries the server has read. */
    private static long examined() {
        Document counts = database()
                .runCommand(new Document("serverStatus", 1))
                .getEmbedded(List.of("metrics", "queryExecutor"), Document.class);
        return counts.getLong("scanned") + counts.getLong("scannedObjects");
    }

    private void createIgnoringCase() {
        database().createCollection(name, ignoringCase());
    }

    private static CreateCollectionOptions ignoringCase() {
        return new CreateCollectionOptions()
                .collation(Collation.builder()
                        .locale("en")
                        .collationStrength(CollationStrength.SECONDARY)
                        .build());
    }

    private static MongoDatabase database() {
        return client.getDatabase(DATABASE);
    }
}
