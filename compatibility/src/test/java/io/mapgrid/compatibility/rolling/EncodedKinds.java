package io.mapgrid.compatibility.rolling;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.GridMap;
import io.mapgrid.config.Serializer;
import io.mapgrid.query.JsonValue;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.MonthDay;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.Period;
import java.time.Year;
import java.time.YearMonth;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Calendar;
import java.util.Collections;
import java.util.Comparator;
import java.util.Currency;
import java.util.Date;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.GregorianCalendar;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TimeZone;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.bson.Document;
import org.bson.types.Decimal128;
import org.bson.types.ObjectId;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.cache.support.NullValue;
import org.springframework.data.domain.PageImpl;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.Sort;

/** Each member writes keys and values of every encoded kind, and every member reads what all of them wrote. */
@SuppressWarnings({"JavaUtilDate", "JdkObsolete"})
final class EncodedKinds implements Invariant {

    enum Size {
        SMALL,
        LARGE
    }

    record Item(String name, Size size, BigDecimal price) {}

    record Box(Object content) {}

    static class Party {
        String name = "Acme";
    }

    /** A plain class with a superclass. */
    static final class Customer extends Party {
        int visits = 3;

        @Override
        public boolean equals(Object other) {
            return other instanceof Customer that && name.equals(that.name) && visits == that.visits;
        }

        @Override
        public int hashCode() {
            return Objects.hash(name, visits);
        }
    }

    static final class Ring {
        Ring next = this;
    }

    static final class PathSerializer implements Serializer<Path> {
        @Override
        public Class<Path> type() {
            return Path.class;
        }

        @Override
        public byte[] write(Path path) {
            return path.toString().getBytes(StandardCharsets.UTF_8);
        }

        @Override
        public Path read(byte[] bytes) {
            return Path.of(new String(bytes, StandardCharsets.UTF_8));
        }
    }

    private static final Item ITEM = new Item("kettle", Size.LARGE, new BigDecimal("19.50"));

    private final List<String> writers = new ArrayList<>();

    /** For each member, how many writers' entries it has read. */
    private final Map<MemberProcess, Integer> read = new HashMap<>();

    @Override
    public void joined(int slot, MemberProcess member) {
        String writer = member.toString();
        writers.add(writer);
        member.run(grid -> {
            grid.getMap("values").setAll(values(writer));
            grid.getMap("values").set(writer, new Ring());
            // Every member writes the same keys, so a key that two builds encode differently ends up there twice.
            grid.getMap("keys").setAll(keyEntries());
        });
    }

    @Override
    public void verify(List<MemberProcess> members) {
        for (MemberProcess member : members) {
            List<String> unread = List.copyOf(writers.subList(read.getOrDefault(member, 0), writers.size()));
            read.put(member, writers.size());
            member.run(grid -> {
                unread.forEach(writer -> verifyValues(grid.getMap("values"), writer));
                GridMap<Object, Integer> map = grid.getMap("keys");
                List<Object> keys = keys();
                assertThat(map.entrySet())
                        .hasSameSizeAs(keys)
                        .allSatisfy(entry -> assertThat(entry.getKey()).isEqualTo(keys.get(entry.getValue())));
                keyEntries()
                        .forEach((key, index) ->
                                assertThat(map.get(key)).as("the key %s", key).isEqualTo(index));
            });
        }
    }

    private static void verifyValues(GridMap<String, Object> map, String writer) {
        Map<String, Object> expected = values(writer);
        Map<String, Object> found = map.getAll(expected.keySet());
        expected.forEach((key, value) -> {
            if (value instanceof Box box) {
                assertThat(found.get(key))
                        .as(key)
                        .isInstanceOfSatisfying(
                                Box.class,
                                read -> assertThat(read.content()).as(key).isEqualTo(box.content()));
            } else {
                assertThat(found.get(key)).as(key).isEqualTo(value);
            }
        });
        Ring ring = (Ring) map.get(writer);
        assertThat(ring.next).isSameAs(ring);
    }

    private static Map<Object, Integer> keyEntries() {
        Map<Object, Integer> entries = new LinkedHashMap<>();
        keys().forEach(key -> entries.put(key, entries.size()));
        return entries;
    }

    /** Each kind alone and inside another object, where it has another form. */
    private static Map<String, Object> values(String writer) {
        Map<String, Object> values = new LinkedHashMap<>();
        Stream.concat(keys().stream(), valuesOnly().stream()).forEach(value -> {
            String key = writer + "/" + values.size() + "/" + value.getClass().getSimpleName();
            values.put(key, value);
            values.put(key + "/boxed", new Box(value));
        });
        return values;
    }

    private static List<Object> keys() {
        return List.of(
                true,
                (byte) -2,
                (short) 300,
                'x',
                -65,
                42L,
                Long.MIN_VALUE,
                1.5f,
                -0.0,
                "blå 😀",
                "",
                "a" + (char) 0xD800,
                new byte[] {1, -1},
                new UUID(1, -2),
                BigInteger.TEN.pow(20),
                new BigDecimal("-1.50"),
                Instant.ofEpochSecond(-1, 7),
                Duration.ofMillis(1500),
                LocalDate.of(2024, 2, 29),
                LocalTime.of(1, 2, 3, 4),
                LocalDateTime.of(2024, 2, 29, 1, 2),
                OffsetDateTime.parse("2024-02-29T01:02+05:30"),
                OffsetTime.parse("01:02-03:00"),
                ZonedDateTime.parse("2023-10-29T02:30+01:00[Europe/Oslo]"),
                ZoneOffset.ofHours(2),
                ZoneId.of("Asia/Tokyo"),
                Period.of(1, 2, 3),
                Year.of(2024),
                YearMonth.of(2024, 2),
                MonthDay.of(2, 29),
                new Date(1000),
                new java.sql.Date(86_400_000),
                new java.sql.Time(2000),
                java.sql.Timestamp.from(Instant.ofEpochSecond(1, 123_456_789)),
                Locale.CANADA_FRENCH,
                Currency.getInstance("NOK"),
                URI.create("urn:isbn:1"),
                OptionalInt.of(1),
                OptionalLong.empty(),
                OptionalDouble.of(2),
                Size.LARGE,
                DayOfWeek.MONDAY,
                Item.class,
                new int[] {1, 2},
                new String[][] {{"a", null}},
                Arrays.asList(1, null, "a"),
                Set.of("b", "a", Size.SMALL),
                Map.of(2, "b", 1, "a"),
                Map.entry(1, "a"),
                Optional.of(List.of()),
                Optional.empty(),
                ITEM,
                new Customer(),
                Path.of("a", "b"),
                new SimpleKey("a", 1, null, Size.SMALL),
                SimpleKey.EMPTY,
                new ObjectId("0123456789abcdef01234567"),
                new JsonValue("{\"a\":1}"));
    }

    private static List<Object> valuesOnly() {
        Map<String, Item> items = Map.of("a", ITEM, "b", ITEM);
        TreeSet<String> reversed = new TreeSet<>(Comparator.reverseOrder());
        reversed.addAll(items.keySet());
        return List.of(
                new ArrayList<>(items.values()),
                new LinkedList<>(items.values()),
                new CopyOnWriteArrayList<>(items.values()),
                List.of(ITEM),
                Stream.of(ITEM, null).toList(),
                new ArrayList<>(List.of(1, 2, 3)).subList(1, 3),
                Collections.emptyList(),
                Collections.unmodifiableMap(new HashMap<>(items)),
                new HashMap<>(items),
                new HashMap<>(items).keySet(),
                new LinkedHashMap<>(items),
                new TreeMap<>(items),
                new ConcurrentHashMap<>(items),
                new HashSet<>(items.keySet()),
                reversed,
                EnumSet.of(Size.LARGE),
                new EnumMap<>(Map.of(Size.SMALL, 1)),
                new Item[] {ITEM, null},
                new long[] {1, -1},
                new double[] {0.5},
                new byte[100_000],
                BitSet.valueOf(new long[] {5}),
                TimeZone.getTimeZone("Europe/Oslo"),
                new GregorianCalendar(2024, Calendar.FEBRUARY, 29),
                StandardCharsets.UTF_8,
                NullValue.INSTANCE,
                new PageImpl<>(List.of(ITEM), PageRequest.of(1, 1, Sort.by("name")), 9),
                new Document("price", Decimal128.parse("1.50")).append("parts", List.of(new Document("none", null))));
    }
}
