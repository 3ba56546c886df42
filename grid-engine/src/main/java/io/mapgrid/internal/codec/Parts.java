package io.mapgrid.internal.codec;

import java.lang.reflect.Field;
import java.lang.reflect.GenericArrayType;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.WildcardType;
import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What the JDK's containers hold, which reflection does not show. */
final class Parts {

    private Parts() {}

    static boolean isContainer(Class<?> type) {
        return type.isArray()
                || type == Optional.class
                || Collection.class.isAssignableFrom(type)
                || Map.class.isAssignableFrom(type);
    }

    /** The number of elements or entries, or -1 for an object that is no collection or map. */
    static int sizeOf(Object value) {
        if (value instanceof Collection<?> collection) {
            return collection.size();
        }
        return value instanceof Map<?, ?> map ? map.size() : -1;
    }

    /**
     * Hands over the elements, keys, values and comparator, with no copy of them.
     *
     * @return false if the object is no container
     */
    static boolean forEach(Object value, Consumer<@Nullable Object> action) {
        if (value instanceof Object[] array) {
            for (Object item : array) {
                action.accept(item);
            }
        } else if (value instanceof Collection<?> collection) {
            collection.forEach(action);
            action.accept(value instanceof SortedSet<?> sorted ? sorted.comparator() : null);
        } else if (value instanceof Map<?, ?> map) {
            map.forEach((key, held) -> {
                action.accept(key);
                action.accept(held);
            });
            action.accept(value instanceof SortedMap<?, ?> sorted ? sorted.comparator() : null);
        } else if (value instanceof Optional<?> optional) {
            action.accept(optional.orElse(null));
        } else if (value instanceof AtomicReference<?> reference) {
            action.accept(reference.get());
        } else if (value instanceof Map.Entry<?, ?> entry && Shape.isJdk(value.getClass())) {
            action.accept(entry.getKey());
            action.accept(entry.getValue());
        } else {
            return false;
        }
        return true;
    }

    /** The classes that a declared type mentions: itself, its type arguments and its arrays' components. */
    static Stream<Class<?>> classesIn(Type type) {
        if (type instanceof Class<?> plain) {
            return plain.isArray() ? classesIn(plain.getComponentType()) : Stream.of(plain);
        } else if (type instanceof ParameterizedType generic) {
            return Stream.concat(Stream.of(generic.getRawType()), Stream.of(generic.getActualTypeArguments()))
                    .flatMap(Parts::classesIn);
        } else if (type instanceof GenericArrayType array) {
            return classesIn(array.getGenericComponentType());
        }
        return type instanceof WildcardType wildcard ? classesIn(wildcard.getUpperBounds()[0]) : Stream.empty();
    }

    static String where(@Nullable Field field) {
        return field == null || field.getDeclaringClass().isHidden()
                ? ""
                : " in the field " + field.getDeclaringClass().getName() + "." + field.getName();
    }
}
