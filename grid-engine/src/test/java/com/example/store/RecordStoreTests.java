package com.example.store;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static io.mapgrid.query.Predicates.and;
import static io.mapgrid.query.Predicates.equal;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import com.tngtech.archunit.core.importer.ClassFileImporter;
import io.mapgrid.GridMap;
import io.mapgrid.QueryException;
import io.mapgrid.internal.query.Condition;
import io.mapgrid.query.Predicates;
import io.mapgrid.spi.Attribute;
import io.mapgrid.spi.AttributeTranslator;
import io.mapgrid.spi.Literal;
import io.mapgrid.spi.Query;
import io.mapgrid.spi.Query.Order;
import io.mapgrid.spi.Queryable;
import io.mapgrid.testing.RandomQueries;
import io.mapgrid.testing.RandomQueries.Item;
import io.mapgrid.testing.TestCluster;
import java.util.List;
import java.util.Map;
import java.util.Map.Entry;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class RecordStoreTests {

    private static final int ROUNDS = 600;

    private final RandomQueries random =
            new RandomQueries(14).withSupplementaryText().withNaN();
    private final Map<Object, Object> items = random.items(120);

    @Test
    @Tag("slow")
    void aStoreThatTranslatesEveryConditionAnswersAsAMapDoes() {
        assertAnswersAsAMap(new RecordStore(Item.class, items));
    }

    /** It stands for a store that is older than the other kinds of condition. */
    @Test
    @Tag("slow")
    void soDoesAStoreThatOnlyNarrowsEqualityAndCannotSort() {
        assertAnswersAsAMap(new RecordStore(Item.class, items) {
            @Override
            public AttributeTranslator<Predicate<Entry<Object, Object>>> translator(Attribute attribute) {
                var exact = super.translator(attribute);
                return new AttributeTranslator<>() {
                    @Override
                    public Bounds<Predicate<Entry<Object, Object>>> in(List<Literal> literals) {
                        var matches = exact.in(literals);
                        return matches == null
                                ? null
                                : new Bounds<>(
                                        matches.possible().or(exact.isNull().possible()), or(List.of()));
                    }
                };
            }

            @Override
            public boolean canSort(Predicate<Entry<Object, Object>> filter, List<Order> order) {
                return false;
            }
        });
    }

    @Test
    void aStoreSendsOnlyTheWindowOfAQueryThatItTranslates() {
        RecordStore store = new RecordStore(Item.class, items);
        Query query = Query.of(Predicates.sql("id BETWEEN 10 AND 99 AND id != 97"))
                .orderedBy(List.of(Order.by("id", true)))
                .window(1, 3);

        assertThat(Queryable.of(store).select(query)).extracting(Entry::getKey).containsExactly(98L, 96L, 95L);
        assertThat(Queryable.of(store).count(query.predicate())).isEqualTo(89);
        assertThat(store.rowsSent).hasValue(3);
    }

    @Test
    void anUnknownAttributeFailsAlsoWhenNoRowIsLeftToTryItOn() {
        Queryable<Object, Object> store = Queryable.of(new RecordStore(Item.class, items));

        assertThatExceptionOfType(QueryException.class)
                .isThrownBy(() -> store.count(and(equal("id", -1), equal("colour", "red"))))
                .withMessageContaining("colour");
    }

    @Test
    void aQueryTakesBothFormsOfParameterAndNamesItsAttributes() {
        Query query = Query.sql("lines[any].sizes[2] = ?1 OR NOT __key = :key", List.of(5), Map.of("key", 7));

        assertThat(query.attributes())
                .extracting(Attribute::steps)
                .containsExactly(List.of("lines", Attribute.ANY, "sizes", 2), List.of());
        assertThat(query.attributes()).extracting(Attribute::isOnKey).containsExactly(false, true);
    }

    @Test
    void theStoreUsesNoInternalsAndNoneOfTheGridsPredicates() {
        noClasses()
                .that()
                .haveNameMatching(".*\\.RecordStore(\\$.*)?")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("io.mapgrid.internal..", "io.mapgrid.query..", "io.mapgrid.testing..")
                .check(new ClassFileImporter().importPackagesOf(RecordStore.class));
    }

    /** The store names no keys, so its map starts empty and has to ask it. */
    private void assertAnswersAsAMap(RecordStore store) {
        try (TestCluster cluster = TestCluster.of(
                2, config -> config.partitionCount(13).map("stored", m -> m.mapStore(s -> s.implementation(store))))) {
            GridMap<Object, Object> map = cluster.member(0).getMap("plain");
            map.putAll(items);
            Queryable<Object, Object> fromMemory = Queryable.of(map);
            Queryable<Object, Object> fromStore = Queryable.of(cluster.member(0).<Object, Object>getMap("stored"));

            int selective = 0;
            for (int round = 0; round < ROUNDS; round++) {
                Query query = random.query(UnaryOperator.identity());
                long matches;
                try {
                    matches = fromMemory.count(query.predicate());
                } catch (QueryException operandDoesNotFit) {
                    // Beside tests of other attributes, the store may settle every row without the one that fails.
                    if (query.predicate() instanceof Condition.OnAttribute) {
                        assertThatExceptionOfType(QueryException.class)
                                .isThrownBy(() -> fromStore.count(query.predicate()));
                    }
                    continue;
                }

                assertThat(fromStore.select(query)).as("%s", query).isEqualTo(fromMemory.select(query));
                assertThat(fromStore.count(query.predicate())).as("%s", query).isEqualTo(matches);
                selective += matches > 0 && matches < items.size() ? 1 : 0;
            }
            assertThat(selective)
                    .as("queries that match some entries and not all")
                    .isGreaterThan(ROUNDS / 3);
        }
    }
}
