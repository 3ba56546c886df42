package io.mapgrid.jdbc;

import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.BeanUtils;
import org.springframework.objenesis.SpringObjenesis;
import org.springframework.util.ReflectionUtils;

/** Takes a key or a value apart into one part for each of its columns, and puts it together again. */
sealed interface Shape {

    Class<?> type();

    /** @throws IllegalArgumentException if the object does not have this shape */
    @Nullable
    Object[] split(Object whole);

    @Nullable
    Object join(@Nullable Object[] parts);

    /** The fields of a record or class that hold its state. */
    static List<Field> fieldsOf(Class<?> type) {
        List<Field> fields = new ArrayList<>();
        ReflectionUtils.doWithFields(
                type,
                fields::add,
                field -> !Modifier.isStatic(field.getModifiers())
                        && !Modifier.isTransient(field.getModifiers())
                        && !field.isSynthetic()
                        // JPA and Spring Data each have such an annotation.
                        && Arrays.stream(field.getAnnotations())
                                .noneMatch(
                                        a -> a.annotationType().getSimpleName().equals("Transient")));
        return fields;
    }

    private static <T> T require(Class<T> type, Object whole) {
        if (!type.isInstance(whole)) {
            throw new IllegalArgumentException("expected " + type.getName() + " but got "
                    + whole.getClass().getName());
        }
        return type.cast(whole);
    }

    /** One column holds the whole object. */
    record Single(@Override Class<?> type) implements Shape {

        @Override
        public @Nullable Object[] split(Object whole) {
            return new Object[] {require(type, whole)};
        }

        @Override
        public @Nullable Object join(@Nullable Object[] parts) {
            return parts[0];
        }
    }

    /** A list with an element for each column. */
    record Positional(List<Class<?>> types) implements Shape {

        @Override
        public Class<?> type() {
            return List.class;
        }

        @Override
        public @Nullable Object[] split(Object whole) {
            Object[] parts = require(List.class, whole).toArray();
            if (parts.length != types.size()) {
                throw new IllegalArgumentException("expected " + types.size() + " elements but got " + parts.length);
            }
            for (int i = 0; i < parts.length; i++) {
                if (parts[i] != null) {
                    require(types.get(i), parts[i]);
                }
            }
            return parts;
        }

        @Override
        public Object join(@Nullable Object[] parts) {
            return List.of(parts);
        }
    }

    /** A map with an entry for each column. A missing entry is a null. */
    record Named(Table table, List<Column> columns, List<String> labels) implements Shape {

        Named(Table table, List<Column> columns) {
            this(table, columns, columns.stream().map(Column::label).toList());
        }

        @Override
        public @Nullable Object[] split(Object whole) {
            Map<?, ?> row = require(Map.class, whole);
            @Nullable Object[] parts = new Object[columns.size()];
            row.forEach((name, part) -> parts[position(String.valueOf(name))] = part);
            return parts;
        }

        @Override
        public Class<?> type() {
            return Map.class;
        }

        private int position(String name) {
            int position = labels.indexOf(name);
            if (position < 0) {
                position = table.find(name).map(columns::indexOf).orElse(-1);
            }
            if (position < 0) {
                throw new IllegalArgumentException("'" + name + "' is none of the columns " + labels);
            }
            return position;
        }

        @Override
        public Object join(@Nullable Object[] parts) {
            Map<String, @Nullable Object> row = new LinkedHashMap<>();
            for (int i = 0; i < parts.length; i++) {
                row.put(labels.get(i), parts[i]);
            }
            return row;
        }
    }

    /** A record or class with a field for each column. Like the grid itself, this goes by fields, not accessors. */
    final class Fields implements Shape {

        private static final SpringObjenesis OBJENESIS = new SpringObjenesis();

        private final Class<?> type;
        private final Field[] fields;
        private final @Nullable Constructor<?> constructor;

        /** For a record: its arguments where no column supplies one, and the argument that each field is. */
        private final @Nullable Object[] blankArguments;

        private final int[] positions;

        Fields(Class<?> type, List<Field> fields) {
            this.type = type;
            this.fields = fields.toArray(Field[]::new);
            fields.forEach(ReflectionUtils::makeAccessible);
            List<RecordComponent> components = type.isRecord() ? List.of(type.getRecordComponents()) : List.of();
            List<String> names =
                    components.stream().map(RecordComponent::getName).toList();
            this.positions =
                    fields.stream().mapToInt(f -> names.indexOf(f.getName())).toArray();
            this.blankArguments =
                    components.stream().map(c -> blank(c.getType())).toArray();
            this.constructor = constructor(
                    type, components.stream().map(RecordComponent::getType).toArray(Class<?>[]::new));
        }

        @Override
        public Class<?> type() {
            return type;
        }

        private static @Nullable Object blank(Class<?> type) {
            return type == Optional.class
                    ? Optional.empty()
                    : java.lang.reflect.Array.get(java.lang.reflect.Array.newInstance(type, 1), 0);
        }

        private static @Nullable Constructor<?> constructor(Class<?> type, Class<?>[] parameters) {
            try {
                return ReflectionUtils.accessibleConstructor(type, parameters);
            } catch (NoSuchMethodException e) {
                return null;
            }
        }

        @Override
        public @Nullable Object[] split(Object whole) {
            require(type, whole);
            if (whole.getClass() != type
                    && fieldsOf(whole.getClass()).size() > fieldsOf(type).size()) {
                throw new IllegalArgumentException(
                        whole.getClass().getName() + " adds fields to " + type.getName() + ", which would be lost");
            }
            @Nullable Object[] parts = new Object[fields.length];
            for (int i = 0; i < parts.length; i++) {
                parts[i] = ReflectionUtils.getField(fields[i], whole);
            }
            return parts;
        }

        @Override
        public Object join(@Nullable Object[] parts) {
            if (type.isRecord()) {
                @Nullable Object[] arguments = blankArguments.clone();
                for (int i = 0; i < parts.length; i++) {
                    arguments[positions[i]] = parts[i];
                }
                return BeanUtils.instantiateClass(Objects.requireNonNull(constructor), arguments);
            }
            Object whole = constructor == null ? OBJENESIS.newInstance(type) : BeanUtils.instantiateClass(constructor);
            for (int i = 0; i < parts.length; i++) {
                ReflectionUtils.setField(fields[i], whole, parts[i]);
            }
            return whole;
        }
    }
}
