package io.mapgrid.internal.codec;

import example.shop.Shop;
import example.shop.Shop.Size;
import example.shop.Shop.Sku;
import io.mapgrid.config.GridConfig;
import io.mapgrid.query.JsonValue;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.sql.Time;
import java.sql.Timestamp;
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
import java.util.Arrays;
import java.util.Currency;
import java.util.Date;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import java.util.function.Consumer;
import org.bson.types.ObjectId;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.Sort;

/** Codecs and objects that several tests share. */
@SuppressWarnings("JavaUtilDate")
final class Samples {

    static final Codec CODEC = codec(config -> {});

    /** Shares nothing with {@link #CODEC} and never writes, like another member that only reads. */
    static final Codec READER = codec(config -> config.limits(limits -> limits.keySize(1234)));

    static final Sku SKU = new Sku("A-1", Size.LARGE);
    static final Shop.Product PRODUCT = new Shop.Product(7, "kettle", 19.5, 3, true, null);
    static final Shop.Order ORDER = new Shop.Order(
            new UUID(1, 2),
            Instant.ofEpochSecond(1_700_000_000, 5),
            null,
            new BigDecimal("12.50"),
            Optional.of("ring twice"),
            List.of(SKU, new Sku("B", Size.SMALL), new Sku("C", null)),
            Map.of("north", List.of(Set.of(1))));

    private Samples() {}

    static Codec codec(Consumer<GridConfig.Builder> settings) {
        GridConfig.Builder config = GridConfig.builder().serialization(s -> s.allowedPackage("example.shop"));
        settings.accept(config);
        return new Codec(config.build());
    }

    /** One key of each form, by the name that it has in the golden file. Each is a valid value too. */
    static Map<String, Object> keys() {
        Map<String, Object> keys = new LinkedHashMap<>();
        keys.put("boolean", true);
        keys.put("byte", (byte) -2);
        keys.put("short", (short) 300);
        keys.put("char", '\uFFFE');
        keys.put("int", -65);
        keys.put("long", 42L);
        keys.put("long-widest-short", (1L << 55) - 1);
        keys.put("long-wide", Long.MIN_VALUE);
        keys.put("float", 1.5f);
        keys.put("double", -0.0);
        keys.put("string", "blå 😀");
        keys.put("string-empty", "");
        keys.put("string-lone-surrogate", "a" + (char) 0xD800);
        keys.put("bytes", new byte[] {1, -1});
        keys.put("uuid", new UUID(0x0102030405060708L, -2));
        keys.put("big-integer", BigInteger.TEN.pow(20));
        keys.put("big-decimal", new BigDecimal("-1.50"));
        keys.put("instant", Instant.ofEpochSecond(-1, 7));
        keys.put("duration", Duration.ofMillis(1500));
        keys.put("local-date", LocalDate.of(2024, 2, 29));
        keys.put("local-time", LocalTime.of(1, 2, 3, 4));
        keys.put("local-date-time", LocalDateTime.of(2024, 2, 29, 1, 2));
        keys.put("offset-date-time", OffsetDateTime.parse("2024-02-29T01:02+05:30"));
        keys.put("offset-time", OffsetTime.parse("01:02-03:00"));
        keys.put("zoned-date-time", ZonedDateTime.parse("2023-10-29T02:30+01:00[Europe/Oslo]"));
        keys.put("zone-offset", ZoneOffset.ofHours(2));
        keys.put("zone-id", ZoneId.of("Asia/Tokyo"));
        keys.put("period", Period.of(1, 2, 3));
        keys.put("year", Year.of(2024));
        keys.put("year-month", YearMonth.of(2024, 2));
        keys.put("month-day", MonthDay.of(2, 29));
        keys.put("date", new Date(1000));
        keys.put("sql-date", new java.sql.Date(86_400_000));
        keys.put("sql-time", new Time(1000));
        keys.put("sql-timestamp", Timestamp.from(Instant.ofEpochSecond(1, 123_456_789)));
        keys.put("locale", Locale.CANADA_FRENCH);
        keys.put("locale-ill-formed", new Locale("en_us"));
        keys.put("currency", Currency.getInstance("NOK"));
        keys.put("uri", URI.create("urn:isbn:1"));
        keys.put("optional-int", OptionalInt.of(1));
        keys.put("optional-long", OptionalLong.empty());
        keys.put("optional-double", OptionalDouble.of(2));
        keys.put("enum", Size.LARGE);
        keys.put("jdk-enum", DayOfWeek.MONDAY);
        keys.put("class", Sku.class);
        keys.put("int-array", new int[] {1, 2});
        keys.put("nested-array", new String[][] {{"a", null}});
        keys.put("list", Arrays.asList(1, null, "a"));
        keys.put("set", Set.of("b", "a", Size.SMALL));
        keys.put("map", Map.of(2, "b", 1, "a"));
        keys.put("entry", Map.entry(1, "a"));
        keys.put("optional", Optional.of(List.of()));
        keys.put("optional-empty", Optional.empty());
        keys.put("record", SKU);
        keys.put("nested-record", ORDER);
        keys.put("plain-class", new Shop.Address("Oslo", 3));
        keys.put(
                "declared-collections",
                new Shop.Shelves(
                        new TreeSet<>(Set.of("b", "a")),
                        EnumSet.of(Size.LARGE),
                        new EnumMap<>(Map.of(Size.SMALL, 1)),
                        List.of(new TreeMap<>(Map.of("k", 1L)))));
        keys.put("simple-key", new SimpleKey("a", 1, null, Size.SMALL));
        keys.put("simple-key-empty", SimpleKey.EMPTY);
        keys.put("object-id", new ObjectId("0123456789abcdef01234567"));
        return keys;
    }

    /** Keys whose fields belong to other code, and so are not pinned. */
    static List<Object> foreignKeys() {
        return List.of(new SimpleKey("q", PageRequest.of(2, 20, Sort.by("name").descending())), new JsonValue("{}"));
    }
}
