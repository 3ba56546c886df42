package io.mapgrid.internal.codec;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Kotlin's objects and the types of its standard library that need a stand-in, known by name. */
final class Kotlin {

    private static final ClassValue<Optional<Field>> SINGLETONS = new ClassValue<>() {
        @Override
        protected Optional<Field> computeValue(Class<?> type) {
            boolean kotlin = Arrays.stream(type.getDeclaredAnnotations())
                    .anyMatch(
                            annotation -> annotation.annotationType().getName().equals("kotlin.Metadata"));
            if (!kotlin || type.isEnum() || canBeConstructed(type)) {
                return Optional.empty();
            }
            Class<?> outer = type.getDeclaringClass();
            return holder(type, "INSTANCE", type)
                    .or(() -> outer == null ? Optional.empty() : holder(outer, type.getSimpleName(), type))
                    .or(() -> holder(type, "$$INSTANCE", type));
        }
    };

    private Kotlin() {}

    /** An object's one constructor is private and takes nothing. */
    private static boolean canBeConstructed(Class<?> type) {
        return Arrays.stream(type.getDeclaredConstructors())
                .anyMatch(made -> !made.isSynthetic()
                        && (made.getParameterCount() > 0 || !Modifier.isPrivate(made.getModifiers())));
    }

    /** A class that only keeps an instance of itself in its companion is no object. */
    private static Optional<Field> holder(Class<?> owner, String name, Class<?> type) {
        boolean companion = Arrays.stream(type.getDeclaredFields())
                .anyMatch(field -> field.getType().getDeclaringClass() == type
                        && field.getName().equals(field.getType().getSimpleName()));
        return Arrays.stream(owner.getDeclaredFields())
                .filter(field -> !companion && field.getName().equals(name) && field.getType() == type)
                .filter(field -> Modifier.isStatic(field.getModifiers()) && field.trySetAccessible())
                .findFirst();
    }

    /** Whether the class is that of an {@code object} declaration or a companion. */
    static boolean isObject(Class<?> type) {
        return SINGLETONS.get(type).isPresent();
    }

    /** The one instance, if the copy is of a class that {@link #isObject}. */
    static Object resolve(Object copy) {
        Optional<Field> holder = SINGLETONS.get(copy.getClass());
        return holder.isPresent() ? Objects.requireNonNull(Shape.valueOf(holder.get(), copy)) : copy;
    }

    static @Nullable StandIn formOf(Class<?> type) {
        Class<?> lazy = Reflect.supertype(type, "kotlin.Lazy");
        if (lazy != null) {
            // Its initializer cannot travel, so it is run, as it is in Java serialization.
            return new StandIn(
                    lazy,
                    value -> new Object[] {Reflect.callNullable(value, "getValue")},
                    value -> Reflect.call(Reflect.beside(lazy, "kotlin.LazyKt"), "lazyOf", (Object[]) value));
        }
        return switch (type.getName()) {
            case "kotlin.collections.ArrayDeque" ->
                new StandIn(type, deque -> new ArrayList<>((List<?>) deque), list -> Reflect.create(type, list));
            case "kotlin.text.Regex" ->
                new StandIn(type, regex -> Reflect.call(regex, "toPattern"), pattern -> Reflect.create(type, pattern));
            default -> null;
        };
    }
}
