package io.mapgrid.jcache.internal.hibernate;

import java.lang.reflect.Array;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Calendar;
import java.util.Date;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * The key of an entry. Hibernate's own keys hold a hash code that can differ between JVMs, and the grid compares keys by
 * their content, so this takes only the parts that identify the entry.
 *
 * @param id the identifier or natural id, as Hibernate has disassembled it
 * @param parts what the grid gets as the key
 */
record RegionKey(Object id, List<@Nullable Object> parts) {

    static RegionKey of(String role, @Nullable String tenant, Object id) {
        return new RegionKey(id, Arrays.<@Nullable Object>asList(role, tenant, canonical(id)));
    }

    /** Gives one form to the values that Hibernate takes for equal. */
    private static @Nullable Object canonical(@Nullable Object value) {
        if (value instanceof byte[] bytes) {
            return HexFormat.of().formatHex(bytes);
        } else if (value != null && value.getClass().isArray()) {
            List<@Nullable Object> elements = new ArrayList<>();
            for (int i = 0; i < Array.getLength(value); i++) {
                elements.add(canonical(Array.get(value, i)));
            }
            return elements;
        } else if (value instanceof BigDecimal number) {
            return number.stripTrailingZeros();
        } else if (value instanceof java.sql.Timestamp time) {
            return time.toInstant();
        } else if (value instanceof Date date) {
            return instantOf(date);
        } else if (value instanceof Calendar calendar) {
            return calendar.toInstant();
        } else if (value instanceof OffsetDateTime time) {
            return time.toInstant();
        } else if (value instanceof ZonedDateTime time) {
            return time.toInstant();
        }
        return value instanceof Enum<?> constant ? constant.name() : value;
    }

    @SuppressWarnings("JavaUtilDate") // The dates of java.sql refuse toInstant.
    private static Instant instantOf(Date date) {
        return Instant.ofEpochMilli(date.getTime());
    }

    /** The same in every JVM. Parts whose hash code may not be count as zero. */
    long stableHash() {
        return stableHash(parts);
    }

    private static int stableHash(@Nullable Object part) {
        if (part instanceof List<?> list) {
            int hash = 1;
            for (Object element : list) {
                hash = 31 * hash + stableHash(element);
            }
            return hash;
        }
        boolean specified =
                part instanceof String || part instanceof Long || part instanceof Integer || part instanceof UUID;
        return specified ? Objects.hashCode(part) : 0;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof RegionKey key && parts.equals(key.parts);
    }

    @Override
    public int hashCode() {
        return parts.hashCode();
    }
}
