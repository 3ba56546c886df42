package io.mapgrid.internal.codec;

import io.mapgrid.GridSerializationException;
import java.lang.reflect.Field;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArraySet;
import org.apache.fory.meta.TypeDef;
import org.apache.fory.serializer.JavaSerializer;

/**
 * Notices a field that was skipped as removed although it has only moved. A class with {@code readObject} or {@code
 * writeObject}, or a subclass of one of the JDK's collections, is written one superclass at a time, each with its own
 * description. No single description shows a move, so it is found after the read.
 */
final class SkippedFields {

    private static final ClassValue<Boolean> WRITTEN_IN_LAYERS = new ClassValue<>() {
        @Override
        protected Boolean computeValue(Class<?> type) {
            return Collection.class.isAssignableFrom(type)
                    || Map.class.isAssignableFrom(type)
                    || JavaSerializer.getReadRefMethod(type, true) != null
                    || JavaSerializer.getWriteObjectMethod(type, true) != null;
        }
    };

    /** By the name of a field, the descriptions that have it where this member's class does not. */
    private final Map<String, Set<TypeDef>> descriptions = new ConcurrentHashMap<>();

    void add(TypeDef description, String field) {
        descriptions.computeIfAbsent(field, name -> new CopyOnWriteArraySet<>()).add(description);
    }

    void check(Bytes bytes, Set<Class<?>> classes) {
        for (Class<?> type : classes) {
            List<Field> fields = WRITTEN_IN_LAYERS.get(type) ? Shape.of(type).fields() : List.of();
            for (Field field : fields) {
                for (TypeDef description : descriptions.getOrDefault(field.getName(), Set.of())) {
                    if (mayDescribe(description.getClassName(), type, classes)
                            && contains(bytes, description.getEncoded())) {
                        throw moved(type, field, description);
                    }
                }
            }
        }
    }

    /** A class that no object of the value extends any longer may have been the superclass of any of them. */
    private static boolean mayDescribe(String layer, Class<?> type, Set<Class<?>> classes) {
        return isOrExtends(type, layer) || classes.stream().noneMatch(other -> isOrExtends(other, layer));
    }

    private static boolean isOrExtends(Class<?> type, String name) {
        Class<?> parent = type.getSuperclass();
        return type.getName().equals(name) || (parent != null && isOrExtends(parent, name));
    }

    private static boolean contains(Bytes bytes, byte[] part) {
        byte[] array = bytes.array();
        for (int at = bytes.offset(); at + part.length <= bytes.offset() + bytes.length(); at++) {
            if (array[at] == part[0] && Arrays.equals(array, at, at + part.length, part, 0, part.length)) {
                return true;
            }
        }
        return false;
    }

    private static GridSerializationException moved(Class<?> type, Field field, TypeDef description) {
        return new GridSerializationException("Cannot read the value: the field '" + field.getName() + "' of "
                + type.getName() + " has moved from " + description.getClassName() + " to "
                + field.getDeclaringClass().getName()
                + ". A field cannot move in a class that has readObject or writeObject, or that extends a collection");
    }
}
