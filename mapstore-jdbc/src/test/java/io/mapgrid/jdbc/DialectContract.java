package io.mapgrid.jdbc;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.query.Predicates;
import io.mapgrid.spi.Query;
import io.mapgrid.spi.Query.Order;
import io.mapgrid.testing.RandomQueries.Size;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalTime;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.junit.jupiter.api.Test;

/** Adds what the store does on the databases that it has a dialect for. */
abstract class DialectContract extends QueryContract {

    record Key(UUID tenant, long serialNo) {}

    record Details(String note, List<Integer> sizes) {}

    record Rich(
            UUID tenant,
            long serialNo,
            BigDecimal amount,
            Instant placedAt,
            Details details,
            Size size,
            String order,
            Integer group,
            LocalTime opensAt,
            byte[] digest) {}

    /** The type of a bigint that the database counts up. */
    abstract String serialType();

    abstract String jsonType();

    @Test
    void aRecordOfRichTypesRoundTripsWithAndWithoutNulls() {
        String table = table("tenant uuid, serial_no " + serialType() + ", amount numeric(38,10),"
                + " placed_at timestamp(6) with time zone, details " + jsonType() + ", size " + sizeType()
                + ", \"order\" varchar(9), \"group\" integer, opens_at time, digest bytea,"
                + " primary key (serial_no, tenant)");
        var store = store(on(table).type(Rich.class).keyType(Key.class));
        UUID tenant = UUID.randomUUID();
        Rich full = new Rich(
                tenant,
                1,
                new BigDecimal("1234567890123456789012345678.0123456789"),
                Instant.parse("2024-10-27T00:30:00.123456Z"),
                new Details("it's \"quoted\" \\ é", List.of(1, 2)),
                Size.LARGE,
                "first",
                7,
                LocalTime.of(9, 30),
                new byte[] {0, -1});
        Rich empty = new Rich(tenant, 2, null, null, null, null, null, null, null, null);
        Map<Object, Object> entries = Map.of(new Key(tenant, 1), full, new Key(tenant, 2), empty);

        store.storeAll(entries);
        store.storeAll(entries);

        assertThat(store.loadAll(entries.keySet())).usingRecursiveComparison().isEqualTo(entries);
        assertThat(store.loadAllKeys()).containsExactlyInAnyOrderElementsOf(entries.keySet());
        assertThat(queries(store).select(Query.of(Predicates.equal("details.sizes[any]", 2))))
                .extracting(Map.Entry::getKey)
                .containsExactly(new Key(tenant, 1));
    }

    enum Wider {
        SMALL,
        HUGE
    }

    @Test
    void aConstantThatTheDatabasesEnumLacksFailsAtStartUp() {
        assertRefused(
                on(table("id integer primary key, size " + sizeType())).type(Wider.class), "type", "size", "HUGE");
    }

    @Test
    void quotesNamesThatContainQuotes() {
        var store = store(
                on(table("id integer primary key, \"a \"\"b\"\" ?\" integer")).type(Integer.class));

        store.store(1, 2);

        assertThat(store.load(1)).isEqualTo(2);
    }

    @Test
    void theDatabaseSortsAndCutsAPage() {
        Query page = Query.of(Predicates.sql("name >= 'n5'"))
                .orderedBy(List.of(Order.by("name", true)))
                .window(9, 3);

        assertThat(counted().select(page)).extracting(Map.Entry::getKey).containsExactly(90L, 9L, 89L);
        assertThat(ROWS_READ).hasValue(3);
    }

    @Test
    void theDatabaseNarrowsALikeThatIgnoresCase() {
        assertThat(counted().select(Query.of(Predicates.ilike("name", "N9%")))).hasSize(11);
        assertThat(ROWS_READ).hasValue(11);
    }
}
