package io.mapgrid.internal.codec;

import static java.util.stream.Collectors.joining;

import java.lang.reflect.Array;
import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/** Prints all that an object without cycles holds, so that objects with no {@code equals} can be compared. */
final class Contents {

    private Contents() {}

    static String of(Object value) {
        if (value == null) {
            return "null";
        } else if (value instanceof String) {
            return "'" + value + "'";
        } else if (value instanceof Optional<?> optional) {
            return "Optional(" + of(optional.orElse(null)) + ")";
        } else if (value.getClass().isArray()) {
            return IntStream.range(0, Array.getLength(value))
                    .mapToObj(i -> of(Array.get(value, i)))
                    .collect(joining(", ", "[", "]"));
        }
        String elements = "";
        if (value instanceof Collection<?> items) {
            elements = items.stream().map(Contents::of).collect(joining(", ", "[", "]"));
        } else if (value instanceof Map<?, ?> map) {
            elements = map.entrySet().stream()
                    .map(entry -> of(entry.getKey()) + ": " + of(entry.getValue()))
                    .collect(joining(", ", "{", "}"));
        }
        if (value instanceof Enum<?> || Shape.isJdk(value.getClass())) {
            return elements.isEmpty() ? value.toString() : elements;
        }
        return elements
                + Shape.of(value.getClass()).fields().stream()
                        .map(field -> field.getName() + "=" + of(Shape.valueOf(field, value)))
                        .collect(joining(" ", "(", ")"));
    }
}
