package io.mapgrid.spring.internal.actuate;

import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A JSON object in the making, with its fields in order. Maps and lists suit every mapper, and JMX. */
final class ResponseFields {

    private final Map<String, Object> values = new LinkedHashMap<>();

    /** Leaves the field out if there is no value. */
    ResponseFields with(String name, @Nullable Object value) {
        if (value != null) {
            values.put(name, value instanceof ResponseFields nested ? nested.values : value);
        }
        return this;
    }

    Map<String, Object> toMap() {
        return values;
    }
}
