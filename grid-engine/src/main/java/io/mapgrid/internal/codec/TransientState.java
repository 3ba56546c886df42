package io.mapgrid.internal.codec;

import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Finds the transient fields that tell one key from another. Most are caches, and stay out of a key's bytes. The
 * class's own {@code equals} shows which are not: it is asked about copies of the key that lack them.
 */
final class TransientState {

    private TransientState() {}

    /** The fields that this key cannot do without, in the order of {@link Shape#transients()}. */
    static List<Field> of(Object key, Shape shape) {
        List<Field> hashes = new ArrayList<>();
        List<Field> set = new ArrayList<>();
        for (Field field : shape.transients()) {
            // A cached hash may be one JVM's own, as an enum's is.
            boolean hash = field.getType() == int.class
                    && field.getName().toLowerCase(Locale.ROOT).matches(".*hash(code)?")
                    && (!shape.fields().isEmpty() || shape.transients().size() > 1);
            if (!isEmpty(field, Shape.valueOf(field, key))) {
                (hash ? hashes : set).add(field);
            }
        }
        if (set.isEmpty() || equalsCopy(key, shape, hashes, List.of())) {
            return List.of();
        }
        if (!equalsCopy(key, shape, hashes, set)) {
            // It equals only itself. Its fields stand for it, unless it has none or writes more than them.
            return shape.fields().isEmpty() || shape.writesItself() ? set : List.of();
        }
        List<Field> needed = new ArrayList<>(set);
        for (Field field : set) {
            List<Field> fewer = new ArrayList<>(needed);
            fewer.remove(field);
            if (equalsCopy(key, shape, hashes, fewer)) {
                needed = fewer;
            }
        }
        return needed;
    }

    private static boolean isEmpty(Field field, @Nullable Object value) {
        return field.getType().isPrimitive()
                ? Array.get(Array.newInstance(field.getType(), 1), 0).equals(value)
                : value == null;
    }

    @SuppressWarnings("unchecked")
    private static boolean equalsCopy(Object key, Shape shape, List<Field> hashes, List<Field> transients) {
        try {
            Object copy = shape.allocate();
            if (Shape.jdkCollectionUnder(key.getClass()) != null) {
                if (key instanceof Map<?, ?> map) {
                    ((Map<Object, Object>) copy).putAll(map);
                } else {
                    ((Collection<Object>) copy).addAll((Collection<?>) key);
                }
            }
            for (List<Field> fields : List.of(shape.fields(), hashes, transients)) {
                for (Field field : fields) {
                    field.set(copy, field.get(key));
                }
            }
            return key.equals(copy) && copy.equals(key);
        } catch (ReflectiveOperationException | RuntimeException needsMore) {
            return false;
        }
    }
}
