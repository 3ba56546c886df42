package io.mapgrid.mongo;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.mapgrid.mongo.MongoMapStore.Mapping;
import io.mapgrid.query.Predicate;
import io.mapgrid.query.Predicates;
import io.mapgrid.spi.Query;
import io.mapgrid.store.MapStore;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.MonthDay;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Date;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.TimeZone;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.bson.BsonDocument;
import org.bson.BsonString;
import org.bson.Document;
import org.bson.types.ObjectId;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Isolated;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.core.convert.converter.Converter;
import org.springframework.data.annotation.Id;
import org.springframework.data.annotation.TypeAlias;
import org.springframework.data.convert.ConverterBuilder;
import org.springframework.data.convert.ReadingConverter;
import org.springframework.data.convert.WritingConverter;
import org.springframework.data.mapping.model.SnakeCaseFieldNamingStrategy;
import org.springframework.data.mongodb.core.MongoTemplate;
import org.springframework.data.mongodb.core.SimpleMongoClientDatabaseFactory;
import org.springframework.data.mongodb.core.convert.DefaultMongoTypeMapper;
import org.springframework.data.mongodb.core.convert.MappingMongoConverter;
import org.springframework.data.mongodb.core.convert.MongoConverter;
import org.springframework.data.mongodb.core.convert.MongoCustomConversions;
import org.springframework.data.mongodb.core.convert.NoOpDbRefResolver;
import org.springframework.data.mongodb.core.mapping.Field;
import org.springframework.data.mongodb.core.mapping.FieldType;
import org.springframework.data.mongodb.core.mapping.MongoId;
import org.springframework.data.mongodb.core.mapping.MongoMappingContext;
import org.springframework.data.mongodb.core.query.Criteria;
import org.springframework.data.mongodb.core.query.Update;

/** The store and {@code MongoTemplate} on the same documents, in a JVM whose time zone is not UTC. */
@Isolated
class SpringDataTest extends MongoFixture {

    enum Grade {
        LOW,
        HIGH
    }

    record Money(long cents, String currency) {}

    record Visit(LocalDate onDay, LocalDateTime seenAt) {}

    static class Pet {
        String id;
        String petName;
        LocalDate born;
        LocalDateTime fedAt;
        LocalTime walk;
        Instant chipped;
        Money price;
        Grade grade;
        BigDecimal weight;
        List<Visit> visits;
        Toy toy;
    }

    @TypeAlias("hound")
    static final class Hound extends Pet {
        Integer tricks;
    }

    static final class Cat extends Pet {
        Integer lives;
    }

    interface Toy {}

    @TypeAlias("ball")
    record Ball(int size) implements Toy {}

    @WritingConverter
    enum MoneyWriter implements Converter<Money, String> {
        INSTANCE;

        @Override
        public String convert(Money money) {
            return money.cents() + " " + money.currency();
        }
    }

    @ReadingConverter
    enum MoneyReader implements Converter<String, Money> {
        INSTANCE;

        @Override
        public Money convert(String text) {
            return new Money(
                    Long.parseLong(text.substring(0, text.indexOf(' '))), text.substring(text.indexOf(' ') + 1));
        }
    }

    /** How an application has set Spring Data up. */
    enum Setup {
        DEFAULTS,
        CONVERTERS,
        SNAKE_CASE,
        OWN_TYPE_KEY
    }

    private final TimeZone zoneBefore = TimeZone.getDefault();

    @BeforeEach
    void moveToOslo() {
        moveTo("Europe/Oslo");
    }

    private static void moveTo(String zone) {
        TimeZone.setDefault(TimeZone.getTimeZone(zone));
    }

    @AfterEach
    void moveBack() {
        TimeZone.setDefault(zoneBefore);
    }

    @SuppressWarnings("deprecation") // Applications that began before Spring Data 5 keep decimals as text.
    private static MappingMongoConverter converter(Setup setup, Object... more) {
        List<Object> converters = new ArrayList<>(List.of(more));
        if (setup == Setup.CONVERTERS) {
            converters.addAll(List.of(MoneyWriter.INSTANCE, MoneyReader.INSTANCE));
            converters.addAll(ConverterBuilder.writing(
                            Grade.class, String.class, grade -> grade.name().toLowerCase(Locale.ROOT))
                    .andReading(text -> text.equals("low") ? Grade.LOW : Grade.HIGH)
                    .getConverters());
        }
        MongoCustomConversions conversions =
                MongoCustomConversions.create(options -> options.registerConverters(converters)
                        .bigDecimal(
                                setup == Setup.CONVERTERS
                                        ? MongoCustomConversions.BigDecimalRepresentation.STRING
                                        : MongoCustomConversions.BigDecimalRepresentation.DECIMAL128));
        MongoMappingContext context = new MongoMappingContext();
        context.setSimpleTypeHolder(conversions.getSimpleTypeHolder());
        if (setup == Setup.SNAKE_CASE) {
            context.setFieldNamingStrategy(new SnakeCaseFieldNamingStrategy());
        }
        MappingMongoConverter converter = new MappingMongoConverter(NoOpDbRefResolver.INSTANCE, context);
        converter.setCustomConversions(conversions);
        if (setup == Setup.OWN_TYPE_KEY) {
            converter.setTypeMapper(new DefaultMongoTypeMapper("kind", context));
        }
        converter.afterPropertiesSet();
        return converter;
    }

    private static MongoTemplate template(MongoConverter converter) {
        return new MongoTemplate(new SimpleMongoClientDatabaseFactory(client, DATABASE), converter);
    }

    private static Pet randomPet(Random random, String id) {
        Pet pet = switch (random.nextInt(3)) {
            case 0 -> new Pet();
            case 1 -> new Hound();
            default -> new Cat();
        };
        Supplier<LocalDate> day = () -> LocalDate.of(2024, 1 + random.nextInt(12), 1 + random.nextInt(3));
        Supplier<LocalDateTime> time = () -> day.get().atTime(random.nextInt(24), 0);
        pet.id = id;
        pet.petName = "p" + random.nextInt(3);
        pet.born = sometimes(random, day.get());
        pet.fedAt = sometimes(random, time.get());
        pet.walk = sometimes(random, LocalTime.of(6 + random.nextInt(12), 30));
        pet.chipped = sometimes(random, time.get().toInstant(ZoneOffset.UTC));
        pet.price = sometimes(random, new Money(random.nextInt(3), "NOK"));
        pet.grade = sometimes(random, Grade.values()[random.nextInt(2)]);
        pet.weight = sometimes(random, BigDecimal.valueOf(random.nextInt(2000), 2));
        pet.visits = sometimes(random, List.of(new Visit(sometimes(random, day.get()), time.get())));
        pet.toy = sometimes(random, new Ball(random.nextInt(9)));
        if (pet instanceof Hound hound) {
            hound.tricks = sometimes(random, 3);
        } else if (pet instanceof Cat cat) {
            cat.lives = sometimes(random, 9);
        }
        return pet;
    }

    private static <T> T sometimes(Random random, T value) {
        return random.nextInt(5) < 2 ? value : null;
    }

    private static void assertSame(Object read, Object written, Object note) {
        assertThat(read)
                .as("%s", note)
                .usingRecursiveComparison()
                .withStrictTypeChecking()
                .ignoringFields("visits")
                .isEqualTo(written);
        if (written instanceof Pet pet) {
            assertThat(((Pet) read).visits).as("%s", note).isEqualTo(pet.visits);
        }
    }

    static Stream<Arguments> setups() {
        return Stream.of("Europe/Oslo", "America/Los_Angeles", "UTC")
                .flatMap(zone -> Stream.of(Setup.values()).map(setup -> Arguments.of(zone, setup)));
    }

    /** Each document begins as one of a store with no converter, as before an upgrade. */
    @ParameterizedTest
    @MethodSource("setups")
    @Tag("slow")
    void theTemplateAndTheStoreTakeTurnsAndNeitherLosesOrShiftsWhatTheOtherWrote(String zone, Setup setup) {
        assumeTrue(isRealServer(), "The stand-in has no updates by pipeline");
        moveTo(zone);
        Random random = new Random(Long.getLong("seed", 1) + setup.ordinal());
        MappingMongoConverter converter = converter(setup);
        MongoTemplate template = template(converter);
        var before = store(builder().type(Pet.class));
        var store = store(builder().type(Pet.class).converter(converter));
        var otherMember = store(builder().type(Pet.class).converter(converter(setup)));
        Map<Object, Object> expected = new HashMap<>();
        List<String> ids = IntStream.range(0, 30)
                .mapToObj(i -> i % 2 == 0 ? "pet" + i : "%024x".formatted(i))
                .toList();
        for (String id : ids) {
            expected.put(id, randomPet(random, id));
            before.store(id, expected.get(id));
            assertSame(store.load(id), expected.get(id), document(id));
        }

        for (int turn = 0; turn < 120; turn++) {
            String id = ids.get(random.nextInt(20));
            Pet pet = randomPet(random, id);
            var byId = new org.springframework.data.mongodb.core.query.Query(
                    Criteria.where("id").is(id));
            if (random.nextBoolean()) {
                template.save(pet, name);
            } else {
                template.updateFirst(byId, Update.update("theirs", turn), Pet.class, name);
                store.store(id, pet);
                Document saved = new Document();
                converter.write(pet, saved);
                assertThat(document(id).keySet())
                        .containsExactlyInAnyOrderElementsOf(Stream.concat(saved.keySet().stream(), Stream.of("theirs"))
                                .toList());
            }
            if (random.nextInt(3) == 0) {
                pet.fedAt = LocalDateTime.of(2024, 7, 1, random.nextInt(24), 0);
                template.updateFirst(byId, Update.update("fedAt", pet.fedAt), Pet.class, name);
            }
            if (random.nextInt(3) == 0) {
                Document unchanged = document(id);
                store.store(id, otherMember.load(id));
                assertThat(document(id)).isEqualTo(unchanged);
            }
            expected.put(id, pet);
            assertSame(otherMember.load(id), pet, document(id));
            assertSame(template.findById(id, Pet.class, name), pet, document(id));
        }

        assertThat(store.loadAllKeys()).containsExactlyInAnyOrderElementsOf(ids);
        assertQueriesAgree(store, expected);
    }

    private Document document(String id) {
        return raw().find(new Document("_id", ObjectId.isValid(id) ? new ObjectId(id) : id))
                .first();
    }

    private static void assertQueriesAgree(MapStore<Object, Object> store, Map<Object, Object> entries) {
        List<Predicate<Object, Object>> predicates = new ArrayList<>();
        for (Object value : entries.values().stream().limit(8).toList()) {
            Pet pet = (Pet) value;
            Map<String, Comparable<?>> operands = new HashMap<>();
            operands.put("petName", pet.petName);
            operands.put("born", pet.born);
            operands.put("fedAt", pet.fedAt);
            operands.put("chipped", pet.chipped);
            operands.put("grade", pet.grade);
            operands.put("weight", pet.weight);
            operands.put("price.cents", pet.price == null ? null : pet.price.cents());
            operands.forEach((attribute, operand) -> {
                predicates.add(Predicates.equal(attribute, operand));
                if (operand != null) {
                    predicates.add(Predicates.not(Predicates.lessThan(attribute, operand)));
                    predicates.add(Predicates.greaterThan(attribute, operand));
                }
            });
        }
        for (Predicate<Object, Object> predicate : predicates) {
            assertThat(queries(store).select(Query.of(predicate)))
                    .as("%s", predicate)
                    .extracting(Map.Entry::getKey)
                    .containsExactlyInAnyOrderElementsOf(entries.entrySet().stream()
                            .filter(predicate::apply)
                            .map(Map.Entry::getKey)
                            .toList());
        }
        assertThat(queries(store)
                        .select(Query.of(Predicates.notEqual("fedAt", null))
                                .orderedBy(List.of(Query.Order.by("fedAt", false)))))
                .extracting(entry -> ((Pet) entry.getValue()).fedAt)
                .isSorted();
    }

    @Test
    void aMemberThatHasNeverWrittenAnAliasReadsItsClass() {
        Hound hound = new Hound();
        hound.id = "h";
        hound.toy = new Ball(2);
        store(builder().type(Pet.class)).store("h", hound);

        assertThat(document("h")).containsEntry("_class", "hound");
        assertSame(store(builder().type(Pet.class)).load("h"), hound, "no converter");
        assertSame(
                store(builder().type(Pet.class).converter(converter(Setup.DEFAULTS)))
                        .load("h"),
                hound,
                "a converter");
    }

    @Test
    void withNoConverterADocumentOfSpringDatasKeepsItsHintAndItsDays() {
        MongoTemplate template = template(converter(Setup.DEFAULTS));
        var store = store(builder().type(Pet.class));
        Map<Object, Object> entries = new HashMap<>();
        for (Pet pet : List.of(new Pet(), new Hound())) {
            pet.id = pet.getClass().getSimpleName();
            pet.born = LocalDate.of(2024, 2, 29);
            pet.fedAt = LocalDateTime.of(2024, 7, 1, 0, 30);
            template.save(pet, name);
            Document saved = document(pet.id);

            assertSame(store.load(pet.id), pet, saved);
            store.store(pet.id, pet);

            assertThat(document(pet.id)).isEqualTo(saved);
            entries.put(pet.id, pet);
        }
        assertQueriesAgree(store, entries);
    }

    record Name(String id, String petName) {}

    @Test
    void aNarrowerClassLeavesTheHintOfTheClassThatSavedTheDocument() {
        Hound hound = new Hound();
        hound.id = "h";
        hound.tricks = 2;
        MappingMongoConverter converter = converter(Setup.DEFAULTS);
        template(converter).save(hound, name);

        store(builder().type(Name.class)).store("h", new Name("h", "first"));
        store(builder().type(Name.class).converter(converter)).store("h", new Name("h", "second"));

        hound.petName = "second";
        assertSame(template(converter).findById("h", Pet.class, name), hound, document("h"));
    }

    record Reading(@Id LocalDateTime at, int level) {}

    @Test
    void idsOfBothFormatsAreFoundAndKeptApart() {
        LocalDateTime noon = LocalDateTime.of(2024, 1, 1, 12, 0);
        MappingMongoConverter converter = converter(Setup.DEFAULTS);
        raw().insertOne(new Document("_id", Date.from(noon.toInstant(ZoneOffset.UTC))).append("level", 1));
        template(converter).save(new Reading(noon.plusDays(1), 2), name);
        var store = store(builder().type(Reading.class).converter(converter));

        // In Oslo, Spring Data's id for one o'clock is the built-in id for noon.
        assertThat(store.load(noon.plusHours(1))).isNull();
        store.delete(noon.plusHours(1));
        Map<Object, Object> entries = new HashMap<>();
        Stream.of(noon, noon.plusHours(1), noon.plusDays(1), noon.plusDays(2))
                .forEach(at -> entries.put(at, new Reading(at, 7)));
        assertThat(store.load(noon)).isEqualTo(new Reading(noon, 1));
        store.storeAll(entries);

        assertThat(store.loadAll(entries.keySet())).isEqualTo(entries);
        assertThat(store.loadAllKeys()).containsExactlyInAnyOrderElementsOf(entries.keySet());
        assertThat(template(converter).findById(noon.plusDays(2), Reading.class, name))
                .isEqualTo(entries.get(noon.plusDays(2)));
        store.deleteAll(new ArrayList<>(entries.keySet()));
        assertThat(raw().countDocuments()).isZero();
    }

    record Priced(@Id Money id, @Field("label") String name) {}

    record Numbered(@MongoId(FieldType.STRING) Long id, String name) {}

    @Test
    void anIdIsConvertedAsTheTemplateConvertsIt() {
        MappingMongoConverter converter = converter(Setup.CONVERTERS);
        Priced old = new Priced(new Money(1, "NOK"), "old");
        Priced added = new Priced(new Money(2, "NOK"), "new");
        store(builder().type(Priced.class)).store(old.id(), old);
        var store = store(builder().type(Priced.class).converter(converter));

        store.store(added.id(), added);
        store.store(old.id(), old);

        assertThat(template(converter).findById(added.id(), Priced.class, name)).isEqualTo(added);
        assertThat(store.loadAll(List.of(old.id(), added.id()))).containsValues(old, added);
        assertThat(store.loadAllKeys()).containsExactlyInAnyOrder(old.id(), added.id());

        raw().drop();
        store(builder().type(Numbered.class).converter(converter)).store(5L, new Numbered(5L, "five"));
        assertThat(template(converter).findById(5L, Numbered.class, name)).isEqualTo(new Numbered(5L, "five"));
    }

    record Feast(String id, MonthDay day) {}

    @Test
    void aTypeThatOnlyTheApplicationCanConvertWorks() {
        var converter = converter(
                Setup.DEFAULTS,
                ConverterBuilder.writing(MonthDay.class, String.class, Object::toString)
                        .andReading(MonthDay::parse)
                        .getConverters()
                        .toArray());
        Feast feast = new Feast("may", MonthDay.of(5, 17));

        store(builder().type(Feast.class).converter(converter)).store("may", feast);

        assertThat(template(converter).findById("may", Feast.class, name)).isEqualTo(feast);
    }

    @Test
    void aConverterOfTheWholeDocumentIsUsedAndLeavesNoStaleField() {
        var converter = converter(
                Setup.DEFAULTS,
                ConverterBuilder.writing(
                                Name.class,
                                Document.class,
                                name -> name.petName() == null
                                        ? new Document("_id", name.id()).append("nameless", true)
                                        : new Document("_id", name.id()).append("n", name.petName()))
                        .andReading(stored -> new Name(stored.getString("_id"), stored.getString("n")))
                        .getConverters()
                        .toArray());
        store(builder().type(Name.class)).store("a", new Name("a", "old"));
        var store = store(builder().type(Name.class).converter(converter));
        assertThat(store.load("a")).isEqualTo(new Name("a", "old"));

        store.store("a", new Name("a", "new"));
        assertThat(document("a")).isEqualTo(new Document("_id", "a").append("n", "new"));
        assertThat(store.load("a")).isEqualTo(new Name("a", "new"));

        store.store("a", new Name("a", null));
        assertThat(document("a")).isEqualTo(new Document("_id", "a").append("nameless", true));
    }

    record Odd(String id, Map<String, Integer> hosts, LocalDateTime at) {}

    record Zoned(String id, OffsetDateTime at) {}

    @Test
    void whatSpringDataCannotHoldStillComesBackAsItWas() {
        var store = store(builder().type(Odd.class).converter(converter(Setup.DEFAULTS)));
        LocalDateTime skipped = LocalDateTime.of(2024, 3, 31, 2, 30);
        for (Odd odd : List.of(
                new Odd("o", Map.of(), skipped.plusDays(1)),
                new Odd("o", Map.of(), skipped),
                new Odd("o", Map.of("k", 1), null))) {
            store.store("o", odd);
            assertThat(store.load("o")).isEqualTo(odd);
        }
        if (isRealServer()) {
            Odd dotted = new Odd("d", Map.of("a.b", 1), skipped.plusDays(1));
            store.store("d", dotted);
            assertThat(store.load("d")).isEqualTo(dotted);
        }
        Zoned zoned = new Zoned("z", OffsetDateTime.parse("2024-01-01T00:00+05:30"));
        var zones = store(builder().type(Zoned.class).converter(converter(Setup.DEFAULTS)));
        zones.store("z", zoned);
        assertThat(zones.load("z")).isEqualTo(zoned);
    }

    @Test
    void aConverterWithNoTypeHintsIsNotTrustedWithLocalTimesUnlessTheMappingSaysSo() {
        MappingMongoConverter converter = converter(Setup.DEFAULTS);
        converter.setTypeMapper(new DefaultMongoTypeMapper(null));
        Odd odd = new Odd("o", null, LocalDateTime.of(2024, 1, 1, 12, 0));
        store(builder().type(Odd.class)).store("o", odd);
        assertThat(store(builder().type(Odd.class).converter(converter)).load("o"))
                .isEqualTo(odd);

        template(converter).save(odd, name);
        assertThat(store(builder().type(Odd.class).converter(converter).mapping(Mapping.APPLICATION))
                        .load("o"))
                .isEqualTo(odd);
        assertThatThrownBy(() -> builder().mapping(Mapping.APPLICATION).build())
                .hasMessageContaining("there is no converter");
    }

    @Test
    void besideTheFirstReleaseDocumentsAreWrittenAsItReadsThem() {
        MappingMongoConverter converter = converter(Setup.SNAKE_CASE);
        template(converter).save(new Name("a", "theirs"), name);
        var selected =
                new FormatSelector(raw().getCodecRegistry(), name, Name.class, null).select(Mapping.AUTO, converter);
        var writes = new DocumentWrites(new DocumentMapping(name, Name.class, selected, null), false, () -> true);
        var documents = raw().withDocumentClass(BsonDocument.class);

        documents.bulkWrite(writes.store("a", new Name("a", "ours"))
                .writes()
                .apply(Map.of(new BsonString("a"), documents.find().first())));

        assertThat(document("a")).isEqualTo(new Document("_id", "a").append("petName", "ours"));
    }
}
