package io.mapgrid.internal.codec;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Decides whether an object can be handed to several callers without a copy. When in doubt, it cannot. */
final class Immutability {

    private static final int MAX_DEPTH = 32;

    private static final Set<Class<?>> FROZEN_CONTAINERS = Set.copyOf(List.of(
            List.of().getClass(),
            List.of(1).getClass(),
            Set.of().getClass(),
            Set.of(1).getClass(),
            Map.of().getClass(),
            Map.of(1, 1).getClass(),
            Collections.emptyList().getClass(),
            Collections.emptySet().getClass(),
            Collections.emptyMap().getClass(),
            Collections.singletonList(1).getClass(),
            Collections.singleton(1).getClass(),
            Collections.singletonMap(1, 1).getClass(),
            Optional.class));

    /** The fields whose values decide, for a class that has only final ones. */
    private static final ClassValue<Optional<List<Field>>> DOUBTFUL_FIELDS = new ClassValue<>() {
        @Override
        protected Optional<List<Field>> computeValue(Class<?> type) {
            if (isConstant(type)) {
                return Optional.of(List.of());
            }
            Shape shape = Shape.of(type);
            if (type.isArray() || !shape.isFrozen()) {
                return Optional.empty();
            }
            return Optional.of(shape.fields().stream()
                    .filter(field -> !isConstant(field.getType())
                            || !Modifier.isFinal(field.getType().getModifiers()))
                    .toList());
        }
    };

    private Immutability() {}

    static boolean holds(Object value) {
        return value instanceof String || holds(value, 0);
    }

    private static boolean isConstant(Class<?> type) {
        return type.isPrimitive() || Enum.class.isAssignableFrom(type) || Scalar.isImmutable(type);
    }

    private static boolean holds(@Nullable Object value, int depth) {
        if (value == null) {
            return true;
        }
        if (depth > MAX_DEPTH) {
            return false;
        }
        Optional<List<Field>> doubtful = DOUBTFUL_FIELDS.get(value.getClass());
        if (doubtful.isPresent()) {
            for (Field field : doubtful.get()) {
                if (!holds(Shape.valueOf(field, value), depth + 1)) {
                    return false;
                }
            }
            return true;
        }
        if (!FROZEN_CONTAINERS.contains(value.getClass())) {
            return false;
        }
        if (value instanceof Map<?, ?> map) {
            return holdsForAll(map.keySet(), depth) && holdsForAll(map.values(), depth);
        }
        return value instanceof Optional<?> optional
                ? holds(optional.orElse(null), depth + 1)
                : holdsForAll((Collection<?>) value, depth);
    }

    private static boolean holdsForAll(Collection<?> items, int depth) {
        for (Object item : items) {
            if (!holds(item, depth + 1)) {
                return false;
            }
        }
        return true;
    }
}
