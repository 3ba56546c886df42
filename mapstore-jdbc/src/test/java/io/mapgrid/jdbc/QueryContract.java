package io.mapgrid.jdbc;

import static io.mapgrid.query.Predicates.and;
import static io.mapgrid.query.Predicates.equal;
import static io.mapgrid.query.Predicates.in;
import static io.mapgrid.query.Predicates.regex;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mapgrid.QueryException;
import io.mapgrid.query.Predicates;
import io.mapgrid.spi.Query;
import io.mapgrid.spi.Queryable;
import io.mapgrid.spi.QueryableStore;
import io.mapgrid.store.EntryLoader.MetadataAwareValue;
import io.mapgrid.store.MapStore;
import io.mapgrid.testing.RandomQueries;
import java.math.BigDecimal;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.springframework.jdbc.support.JdbcUtils;

/** Adds how the store answers queries, on every database. */
abstract class QueryContract extends TableContract {

    static final AtomicInteger ROWS_READ = new AtomicInteger();

    record Counted(long id, String name) {
        Counted {
            ROWS_READ.incrementAndGet();
        }
    }

    /** The type of a column for {@link RandomQueries.Size}, in the order of its declaration. */
    abstract String sizeType();

    RandomQueries randomQueries(long seed) {
        return new RandomQueries(seed).withSupplementaryText();
    }

    @Test
    void agreesWithAScanOnRandomRecordsAndPredicates() {
        RandomQueries random = randomQueries(20240331);
        Map<Object, Object> items = random.items(120);
        var store = store(on(items()).type(RandomQueries.Item.class));
        store.storeAll(items);

        Map<Object, Object> loaded = store.loadAll(items.keySet());
        if (hasLengths()) {
            assertThat(loaded).isEqualTo(items);
        } else {
            assertThat(loaded)
                    .hasSameSizeAs(items)
                    .allSatisfy((key, item) -> assertThat(item)
                            .usingRecursiveComparison()
                            .withComparatorForType(BigDecimal::compareTo, BigDecimal.class)
                            .isEqualTo(items.get(key)));
        }
        random.assertAgreement(queries(store), loaded, 500, name -> name);
    }

    @Test
    void agreesWithAScanOnUntypedRows() {
        RandomQueries random = randomQueries(7);
        Map<Object, Object> items = random.items(60);
        String table = items();
        store(on(table).type(RandomQueries.Item.class)).storeAll(items);
        var store = store(on(table));

        random.assertAgreement(
                queries(store), store.loadAll(items.keySet()), 200, JdbcUtils::convertPropertyNameToUnderscoreName);
    }

    @Test
    void readsOnlyTheRowsThatTheTranslatedPartLeaves() {
        var store = counted();

        assertThat(store.count(Predicates.sql("id >= 10 AND NOT id = 12"))).isEqualTo(89);
        assertThat(ROWS_READ).hasValue(0);

        assertThat(store.select(Query.of(and(Predicates.lessThan("id", 20), regex("name", ".*7")))))
                .extracting(Map.Entry::getKey)
                .containsExactly(7L, 17L);
        assertThat(ROWS_READ).hasValue(20);
    }

    @Test
    void aListTooLongForOneStatementStillAnswers() {
        List<Long> ids = LongStream.range(98, 70_000).boxed().toList();

        assertThat(counted().count(in("id", ids))).isEqualTo(2);
    }

    @Test
    void anUnknownAttributeIsAnErrorEvenIfNoRowIsLeft() {
        var store = counted();

        assertThatThrownBy(() -> store.select(Query.of(and(equal("id", -1), equal("name\"; --", 1)))))
                .isInstanceOf(QueryException.class)
                .hasMessageContaining("name\"; --");
    }

    @Test
    void expiredRowsMatchNothing() {
        String table = table("id integer primary key, token varchar(9), expires_at bigint");
        var store = store(on(table).type(String.class).expiryColumn("expires_at"));
        store.storeAll(Map.of(1, new MetadataAwareValue<>("a"), 2, new MetadataAwareValue<>("a", 1000)));

        assertThat(queries(store).select(Query.of(equal("this", "a")))).containsExactly(Map.entry(1, "a"));
        assertThat(queries(store).count(Predicates.alwaysTrue())).isOne();
    }

    Queryable<Object, Object> counted() {
        var store = store(on(table("id bigint primary key, name varchar(9)")).type(Counted.class));
        Map<Object, Object> entries = new HashMap<>();
        LongStream.range(0, 100).forEach(id -> entries.put(id, new Counted(id, "n" + id)));
        store.storeAll(entries);
        ROWS_READ.set(0);
        return queries(store);
    }

    private String items() {
        return table("id bigint primary key, name " + collatedText() + ", code char(6), stock integer, serial bigint,"
                + " price numeric(10,2), weight double precision, ratio real, active boolean, size " + sizeType()
                + ", token uuid, seen_at timestamp(6) with time zone, due_on date, made_at timestamp(6)");
    }

    @SuppressWarnings("unchecked")
    static Queryable<Object, Object> queries(MapStore<Object, Object> store) {
        return Queryable.of((QueryableStore<Object, Object, ?>) store);
    }
}
