package io.mapgrid.internal.codec;

import io.mapgrid.GridSerializationException;
import java.io.Serializable;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Looks through a value before Fory writes it. Fory bounds depth only when it reads, and does not know which field it
 * is in when it fails; this walk refuses at the write, and names the field. A class whose fields can hold only
 * scalars is not walked at all.
 */
final class Inspection {

    private enum Kind {
        /** Holds nothing, and is no level of nesting. */
        SCALAR,
        /** Holds only scalars. */
        FLAT,
        COMPOSITE,
        LAMBDA,
        LAZY,
        REFUSED
    }

    /** What to do with the instances of one class, and which of their fields to follow. */
    private record Plan(Kind kind, List<Field> fields) {}

    private final AllowedTypes allowed;
    private final Limits limits;
    private final Map<Class<?>, Plan> plans = new ConcurrentHashMap<>();

    Inspection(AllowedTypes allowed, Limits limits) {
        this.allowed = allowed;
        this.limits = limits;
    }

    /**
     * Refuses a value that must not be written.
     *
     * @return false if only reading the bytes back can prove that they are readable
     */
    boolean check(Object value) {
        Kind kind = planFor(value.getClass()).kind();
        if (kind == Kind.FLAT || kind == Kind.SCALAR) {
            return true;
        }
        Walk walk = new Walk(null);
        walk.visit(value, 1, null, false);
        // With shared objects the depth depends on the order of the visits, and Fory's order is not ours.
        return !walk.blind && !(walk.shared && walk.seen.size() > limits.nesting());
    }

    /**
     * Refuses a value that was read from another version of its classes, if a placeholder is left in it or a field
     * holds what it cannot. Before Java 25 Fory stores into fields without the JVM's check of their types.
     *
     * @return the classes of the objects that were checked
     */
    Set<Class<?>> checkRead(Object value) {
        if (value.getClass().isRecord() && planFor(value.getClass()).kind() == Kind.FLAT) {
            return Set.of();
        }
        Set<Class<?>> classes = new HashSet<>();
        new Walk(classes).visit(value, 1, null, false);
        return classes;
    }

    private static void checkFieldTypes(Object value) {
        for (Field field : Shape.of(value.getClass()).fields()) {
            Object held = field.getType().isPrimitive() ? null : Shape.valueOf(field, value);
            if (held != null && !field.getType().isInstance(held)) {
                throw new GridSerializationException(
                        "Cannot read the value: a " + held.getClass().getName() + where(field)
                                + " does not fit, since the field's type has changed");
            }
        }
    }

    private Plan planFor(Class<?> type) {
        Plan plan = plans.get(type);
        if (plan == null) {
            plan = plan(type);
            plans.put(type, plan);
        }
        return plan;
    }

    private Plan plan(Class<?> type) {
        if (Hibernate.isProxy(type) || Hibernate.isCollection(type)) {
            return new Plan(Kind.LAZY, List.of());
        }
        if (isScalar(type) || allowed.serializerFor(type) != null) {
            return new Plan(Kind.SCALAR, List.of());
        }
        Shape shape = Shape.of(type);
        List<Field> followed =
                shape.fields().stream().filter(field -> !holdsScalar(field)).toList();
        if (type.isHidden()) {
            return new Plan(Kind.LAMBDA, followed);
        }
        if (!allowed.allows(type) || Proxy.isProxyClass(type)) {
            return new Plan(Kind.REFUSED, List.of());
        }
        boolean flat = followed.isEmpty() && shape.isComplete() && !isContainer(type);
        return new Plan(flat ? Kind.FLAT : Kind.COMPOSITE, followed);
    }

    private boolean isScalar(Class<?> type) {
        if (Enum.class.isAssignableFrom(type) && type != Enum.class) {
            return allowed.allows(type.isEnum() ? type : type.getSuperclass());
        }
        return type.isPrimitive()
                || Scalar.of(type) != null
                || (type.isArray() && type.getComponentType().isPrimitive());
    }

    private boolean holdsScalar(Field field) {
        Class<?> type = field.getType();
        return isScalar(type) && (Modifier.isFinal(type.getModifiers()) || Scalar.isImmutable(type));
    }

    private static boolean isContainer(Class<?> type) {
        return type.isArray()
                || type == Optional.class
                || Collection.class.isAssignableFrom(type)
                || Map.class.isAssignableFrom(type);
    }

    private final class Walk {
        final Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>(4));
        boolean shared;
        boolean blind;
        long leastBytes;

        /** Null before a write. */
        private final @Nullable Set<Class<?>> classesRead;

        Walk(@Nullable Set<Class<?>> classesRead) {
            this.classesRead = classesRead;
        }

        /** A container in a field shares the level of the field's owner, so a tree is as deep as it looks. */
        void visit(@Nullable Object value, int depth, @Nullable Field within, boolean inField) {
            if (value == null) {
                return;
            }
            Plan plan = planFor(value.getClass());
            if (plan.kind() == Kind.SCALAR) {
                weigh(value);
                return;
            }
            if (plan.kind() == Kind.REFUSED) {
                throw AllowedTypes.refusal(value.getClass().getTypeName(), where(within));
            }
            if (plan.kind() != Kind.FLAT && !seen.add(value)) {
                shared = true;
                return;
            }
            int level = inField && isContainer(value.getClass()) ? depth - 1 : depth;
            limits.checkNesting(level);
            if (classesRead != null) {
                classesRead.add(value.getClass());
                checkFieldTypes(value);
            }
            if (plan.kind() == Kind.FLAT) {
                return;
            }
            if (plan.kind() == Kind.LAMBDA) {
                checkLambda(value, within);
            } else if (plan.kind() == Kind.LAZY && !Hibernate.isLoaded(value)) {
                throw Hibernate.notLoaded(value, where(within));
            } else if (plan.kind() == Kind.LAZY && Hibernate.isProxy(value.getClass())) {
                visit(Hibernate.targetOf(value), depth, within, false);
            } else {
                visitContents(value, level + 1, within);
            }
            for (Field field : plan.fields()) {
                visit(Shape.valueOf(field, value), level + 1, field, !isContainer(value.getClass()));
            }
        }

        private void visitContents(Object value, int depth, @Nullable Field within) {
            for (Object item : contents(value, within)) {
                visit(item, depth, within, false);
            }
        }

        private @Nullable Object[] contents(Object value, @Nullable Field within) {
            try {
                if (value instanceof Object[] array) {
                    return array;
                } else if (value instanceof SortedSet<?> sorted) {
                    List<@Nullable Object> items = new ArrayList<>(sorted);
                    items.add(sorted.comparator());
                    return items.toArray();
                } else if (value instanceof Collection<?> collection) {
                    return collection.toArray();
                } else if (value instanceof Map<?, ?> map) {
                    List<@Nullable Object> items = new ArrayList<>(map.keySet());
                    items.addAll(map.values());
                    items.add(map instanceof SortedMap<?, ?> sorted ? sorted.comparator() : null);
                    return items.toArray();
                }
            } catch (RuntimeException e) {
                throw new GridSerializationException("Cannot read the collection" + where(within) + ": " + e, e);
            }
            if (value instanceof Optional<?> optional) {
                return new Object[] {optional.orElse(null)};
            } else if (value instanceof AtomicReference<?> reference) {
                return new Object[] {reference.get()};
            } else if (value instanceof Map.Entry<?, ?> entry && Shape.isJdk(value.getClass())) {
                return new Object[] {entry.getKey(), entry.getValue()};
            } else if (value instanceof Class<?> type) {
                allowed.requireMention(type);
            } else {
                blind |= !Shape.of(value.getClass()).isComplete();
            }
            return new Object[0];
        }

        private void checkLambda(Object lambda, @Nullable Field within) {
            String name = lambda.getClass().getName();
            String maker = name.substring(0, Math.max(0, name.indexOf("$$Lambda")));
            if (!(lambda instanceof Serializable)) {
                throw new GridSerializationException("A lambda of " + maker + where(within)
                        + " cannot be sent to other members, since its interface does not extend Serializable");
            }
            if (!allowed.isListed(maker)) {
                throw AllowedTypes.refusal(maker, ", which made a lambda" + where(within) + ",");
            }
            blind |= !Shape.of(lambda.getClass()).isComplete();
        }

        /** Stops a value that is far too large before a buffer is grown for it. */
        private void weigh(Object scalar) {
            if (scalar instanceof String text) {
                leastBytes += text.length();
            } else if (scalar.getClass().isArray() && seen.add(scalar)) {
                leastBytes += Array.getLength(scalar);
            }
            limits.checkValueSize(leastBytes);
        }
    }

    private static String where(@Nullable Field field) {
        return field == null || field.getDeclaringClass().isHidden()
                ? ""
                : " in the field " + field.getDeclaringClass().getName() + "." + field.getName();
    }
}
