package io.mapgrid.mongo;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.mongodb.client.model.IndexOptions;
import com.mongodb.client.model.Indexes;
import de.bwaldvogel.mongo.MongoServer;
import de.bwaldvogel.mongo.backend.memory.MemoryBackend;
import io.mapgrid.GridConfigurationException;
import io.mapgrid.store.EntryLoader;
import io.mapgrid.store.EntryLoader.MetadataAwareValue;
import io.mapgrid.store.EntryStore;
import io.mapgrid.store.IdentifiedStore;
import io.mapgrid.store.MapStore;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.MonthDay;
import java.time.OffsetDateTime;
import java.time.Period;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.Currency;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Properties;
import java.util.UUID;
import java.util.stream.Stream;
import org.bson.Document;
import org.bson.types.Decimal128;
import org.bson.types.ObjectId;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.dao.DataAccessException;
import org.springframework.dao.DataIntegrityViolationException;
import org.springframework.data.annotation.Id;
import org.springframework.data.mongodb.core.mapping.Field;

class MongoStoreTest extends MongoFixture {

    enum State {
        OPEN,
        PAID
    }

    record Line(String sku, int quantity, BigDecimal price) {}

    record Address(String city, Map<String, String> notes) {}

    record Order(
            ObjectId id,
            State state,
            List<Line> lines,
            Address address,
            UUID token,
            Instant placedAt,
            LocalDate dueOn,
            OffsetDateTime promisedAt,
            Duration window) {}

    record Account(@Id String login, @Field("mail") String email) {}

    record Seat(String hall, int number) {}

    static class Animal {
        String name;
    }

    static final class Dog extends Animal {
        int tricks;
    }

    @Test
    void aNestedValueUnderAnObjectIdRoundTripsThroughACollectionThatDidNotExist() {
        var store = store(builder().type(Order.class));
        ObjectId id = new ObjectId();
        assertThat(store.loadAllKeys()).isEmpty();
        assertThat(store.load(id)).isNull();
        Order order = new Order(
                id,
                State.PAID,
                List.of(new Line("tea", 2, new BigDecimal("4.50"))),
                new Address("Oslo", Map.of("door code", "$where")),
                UUID.randomUUID(),
                Instant.parse("2024-10-27T00:30:00.123Z"),
                LocalDate.of(2024, 2, 29),
                OffsetDateTime.parse("2024-10-27T09:00+05:30"),
                Duration.ofMinutes(90));

        store.store(id, order);

        assertThat(store.load(id)).isEqualTo(order);
        assertThat(store.loadAllKeys()).containsExactly(id);
        assertThat(raw().find().first().getEmbedded(List.of("address", "city"), String.class))
                .isEqualTo("Oslo");

        Order emptied = new Order(id, null, null, null, null, null, null, null, null);
        store.store(id, emptied);
        assertThat(store.load(id)).isEqualTo(emptied);

        store.delete(id);
        store.delete(id);
        assertThat(raw().countDocuments()).isZero();
    }

    static Stream<Object> valuesAtTheEdgeOfTheirType() {
        return Stream.of(
                new BigInteger("9007199254740993"),
                new BigInteger("-1234567890123456789012345678901234"),
                new BigDecimal("0.1234567890123456789012345678901230"),
                Long.MIN_VALUE + 1,
                Integer.MIN_VALUE,
                Short.MIN_VALUE,
                Byte.MIN_VALUE,
                Double.MIN_VALUE,
                Double.NaN,
                -0.0,
                0.1f,
                Float.MAX_VALUE,
                '\u20ac',
                "a\0\ud83d\ude00",
                LocalDate.of(1, 1, 1),
                LocalTime.of(23, 59, 59, 999_000_000),
                Instant.parse("1500-01-01T00:00:00.001Z"),
                Duration.ofSeconds(Long.MAX_VALUE, 1),
                Period.of(1, -2, 3),
                ZonedDateTime.parse("2024-10-27T02:30:00.000000001+01:00[Europe/Oslo]"),
                Locale.forLanguageTag("nb-NO"),
                Currency.getInstance("NOK"),
                URI.create("urn:shop:1"));
    }

    @ParameterizedTest
    @MethodSource("valuesAtTheEdgeOfTheirType")
    void aValueComesBackAsItWas(Object value) {
        var store = store(builder().type(value.getClass()));

        store.store(1, value);

        assertThat(store.load(1)).isEqualTo(value);
    }

    @Test
    void wholeNumbersKeepEveryDigitOfAStoredDecimal() {
        record Totals(BigInteger large, long small, List<BigInteger> more) {}
        Decimal128 odd = Decimal128.parse("9007199254740993");
        raw().insertOne(new Document("_id", 1)
                .append("large", odd)
                .append("small", odd)
                .append("more", List.of(odd)));
        BigInteger expected = BigInteger.valueOf((1L << 53) + 1);

        assertThat(store(builder().type(Totals.class)).load(1))
                .isEqualTo(new Totals(expected, expected.longValue(), List.of(expected)));
    }

    @Test
    void aValueThatBsonCannotHoldIsRefusedAlone() {
        var store = store(builder());
        Map<Object, Object> batch = new HashMap<>(Map.of(
                "name", new Document("a\0", 1),
                "digits", new Document("n", new BigDecimal("1".repeat(35))),
                "fine", new Document()));

        assertThatIllegalArgumentException().isThrownBy(() -> store.storeAll(batch));

        assertThat(batch).containsOnlyKeys("name", "digits");
        assertThat(store.loadAllKeys()).containsExactly("fine");
    }

    @Test
    void anObjectKeepsTheFieldsThatItsClassDoesNotKnow() {
        raw().insertOne(new Document("_id", "shop").append("mail", "old").append("theirs", 1));

        store(builder().type(Account.class)).store("shop", new Account(null, "new"));

        assertThat(raw().find().first())
                .isEqualTo(new Document("_id", "shop").append("mail", "new").append("theirs", 1));
    }

    @Test
    void aStringIdFindsTheObjectIdsThatSpringDataWrote() {
        ObjectId id = new ObjectId();
        raw().insertOne(new Document("_id", id).append("mail", "m"));
        var store = store(builder().type(Account.class));

        assertThat(store.loadAllKeys()).containsExactly(id.toHexString());
        assertThat(store.load(id.toHexString())).isEqualTo(new Account(id.toHexString(), "m"));
    }

    @Test
    void anIdThatItsKeyWouldNotFindAgainIsAnError() {
        raw().insertOne(new Document("_id", 5).append("mail", "m"));
        var store = store(builder().type(Account.class));

        assertThatThrownBy(() -> store.loadAllKeys().forEach(key -> {}))
                .hasMessageContainingAll("5", "map-store.mongo.key-type");
    }

    @Test
    void aSubclassComesBackAsItself() {
        var store = store(builder().type(Animal.class));
        Dog dog = new Dog();
        dog.name = "spot";
        dog.tricks = 3;

        store.store(1, dog);
        assertThat(store.load(1))
                .isInstanceOf(Dog.class)
                .usingRecursiveComparison()
                .isEqualTo(dog);

        store.store(1, new Animal());
        assertThat(store.load(1)).isExactlyInstanceOf(Animal.class);
    }

    @Test
    void withNoTypeAValueIsADocumentAndReplacesTheStoredOne() {
        var store = store(builder());
        UUID key = UUID.randomUUID();
        store.store(key, new Document("old", 1));

        store.store(key, Map.of("nested", new Document("list", List.of(1, 2))));

        assertThat(store.load(key))
                .isEqualTo(new Document("_id", key).append("nested", new Document("list", List.of(1, 2))));
        assertThat(store.loadAllKeys()).containsExactly(key);
    }

    @Test
    void aRecordCanBeTheKeyOfASimpleValue() {
        var store = store(builder().type(State.class).keyType(Seat.class));

        store.store(new Seat("A", 7), State.PAID);

        assertThat(store.loadAllKeys()).containsExactly(new Seat("A", 7));
        assertThat(store.load(new Seat("A", 7))).isEqualTo(State.PAID);
    }

    @Test
    void operatorsInKeysAndValuesAreNotRun() {
        var store = store(builder());
        store.store("a", new Document("n", 1));

        assertThatIllegalArgumentException()
                .isThrownBy(() -> store.delete(new Document("$ne", "")))
                .withMessageContaining("map-store.mongo.key-type");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> store.store("a", new Document("$inc", new Document("n", 1))))
                .withMessageContaining("$inc");

        assertThat(store.load("a")).isEqualTo(new Document("_id", "a").append("n", 1));
    }

    @Test
    void batchesLongerThanOneRequestStoreLoadAndDelete() {
        var store = store(builder().type(String.class));
        Map<Object, Object> entries = new HashMap<>();
        for (long key = 0; key < 1100; key++) {
            entries.put(key, "v" + key);
        }

        store.storeAll(entries);

        assertThat(store.loadAll(entries.keySet())).hasSize(1100).isEqualTo(entries);
        assertThat(store.loadAllKeys()).hasSize(1100);

        entries.remove(7L);
        store.deleteAll(new ArrayList<>(entries.keySet()));

        assertThat(store.loadAllKeys()).containsExactly(7L);
    }

    @Test
    void onlyWhatWasRefusedStaysInTheArgument() {
        raw().createIndex(Indexes.ascending("mail"), new IndexOptions().unique(true));
        var store = store(builder().type(Account.class));
        store.store("first", new Account("first", "taken"));
        Map<Object, Object> batch = new LinkedHashMap<>();
        batch.put("wrong", "not an account");
        batch.put("a", new Account("a", "a"));
        batch.put("b", new Account("b", "taken"));
        batch.put("c", new Account("c", "c"));

        assertThatThrownBy(() -> store.storeAll(batch)).isInstanceOf(DataIntegrityViolationException.class);

        assertThat(batch).containsOnlyKeys("wrong", "b");
        assertThat(store.loadAllKeys()).containsExactlyInAnyOrder("first", "a", "c");

        List<Object> keys = new ArrayList<>(List.of("a", 5, "c"));
        assertThatIllegalArgumentException().isThrownBy(() -> store.deleteAll(keys));

        assertThat(keys).containsExactly(5);
        assertThat(store.loadAllKeys()).containsExactly("first");
    }

    @Test
    void anExpiryFieldCarriesEachEntrysExpiry() {
        var store = store(builder().type(String.class).expiryField("expiresAt"));
        store.store(2, new MetadataAwareValue<>("soon", 5));
        Map<Object, Object> entries = Map.of(
                1, new MetadataAwareValue<>("later", System.currentTimeMillis() + 3_600_123),
                2, new MetadataAwareValue<>("never"),
                3, new MetadataAwareValue<>("over", 1_000_000));

        store.storeAll(entries);

        assertThat(store).isInstanceOf(EntryStore.class);
        assertThat(store.loadAll(entries.keySet())).isEqualTo(entries);
        assertThat(store.loadAllKeys()).containsExactlyInAnyOrder(1, 2);
    }

    @Test
    void aReadOnlyStoreIsOnlyALoader() {
        assertThat(builder().buildReadOnly()).isNotInstanceOf(MapStore.class).isNotInstanceOf(EntryLoader.class);
        assertThat(builder().expiryField("until").buildReadOnly())
                .isNotInstanceOf(MapStore.class)
                .isInstanceOf(EntryLoader.class);
    }

    @Test
    void closesItsOwnClientAndNotTheApplications() {
        var own = MongoMapStore.builder()
                .uri(uri)
                .database(DATABASE)
                .collection(name)
                .build();
        own.init(null, new Properties(), "map");
        assertThat(own.loadAllKeys()).isEmpty();

        own.destroy();
        builder().build().destroy();

        assertThatThrownBy(() -> own.loadAllKeys().iterator()).isInstanceOf(IllegalStateException.class);
        assertThat(raw().countDocuments()).isZero();
    }

    @Test
    void aServerThatIsDownFailsCallsInTimeAndLeavesTheBatchAlone() {
        MongoServer doomed = new MongoServer(new MemoryBackend());
        doomed.bind("127.0.0.1", 0);
        var builder = MongoMapStore.builder()
                .uri("mongodb://127.0.0.1:" + doomed.getLocalAddress().getPort() + "/shop")
                .collection(name);
        var store = store(builder.timeout(Duration.ofSeconds(3)));
        Map<Object, Object> batch = new HashMap<>(Map.of(1, new Document()));
        doomed.shutdownNow();
        try {
            assertThatThrownBy(() -> store.storeAll(batch)).isInstanceOf(DataAccessException.class);
            assertThat(batch).hasSize(1);
            assertRefused(builder.timeout(Duration.ofMillis(100)), "uri", "cannot read shop." + name);
        } finally {
            ((MongoMapStore<?, ?>) store).destroy();
        }
    }

    @Test
    void whatCannotBeMappedFailsAtStartUpByName() {
        record Job(String name, Thread worker) {}
        record Feast(List<MonthDay> days) {}
        record Calendar(Map<String, Feast> feasts) {}

        assertRefused(builder().type(Job.class), "type", "worker", "Thread");
        assertRefused(builder().type(Calendar.class), "type", "Calendar.feasts.days", "MonthDay");
        assertRefused(builder().type(List.class), "type", "java.util.List");
        assertRefused(builder().type(Account.class).keyType(Long.class), "key-type", "login");
        assertRefused(builder().type(Account.class).expiryField("mail"), "expiry-field", "mail");
        assertRefused(builder().collection(""), "collection", "required");
        assertRefused(builder().uri(uri), "client", "not both");
        assertRefused(MongoMapStore.builder().client(client).collection(name), "database", "required");
        assertRefused(MongoMapStore.builder().uri("shop").collection(name), "uri", "not usable");
    }

    private static void assertRefused(MongoMapStore.Builder builder, String setting, String... words) {
        assertThatThrownBy(builder::build)
                .isInstanceOfSatisfying(
                        GridConfigurationException.class,
                        e -> assertThat(e.getSetting()).isEqualTo("map-store.mongo." + setting))
                .hasMessageContainingAll(words);
    }

    @Test
    void storesAreTheSameIfTheyWriteToTheSameCollection() {
        record Narrow(String name) {}
        IdentifiedStore narrow = (IdentifiedStore) builder().type(Narrow.class).build();
        MongoMapStore<?, ?> ownClient = MongoMapStore.builder()
                .uri(uri)
                .database(DATABASE)
                .collection(name)
                .build();
        ownClient.destroy();

        assertThat(narrow.valueType()).isEqualTo(Narrow.class);
        assertThat(((IdentifiedStore) ownClient).storeId())
                .isEqualTo(narrow.storeId())
                .startsWith("collection " + DATABASE + "." + name + " at ")
                .isNotEqualTo(((IdentifiedStore) builder().buildReadOnly()).storeId())
                .isNotEqualTo(((IdentifiedStore) builder().collection("other").build()).storeId());
    }
}
