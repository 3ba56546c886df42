package io.mapgrid.internal.codec;

import io.mapgrid.GridSerializationException;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.fory.serializer.UnknownClass;
import org.jspecify.annotations.Nullable;

/**
 * Looks through a value before Fory writes it in one format. Fory bounds depth only when it reads, and does not know
 * what it will fail to read; this walk says whether the format can hold the value and what is left to prove. A class
 * whose fields can hold only scalars is not walked at all.
 */
final class Inspection {

    /** What must be done with the bytes before they count as written. */
    enum Proof {
        NONE,
        /** Only reading them shows that they are readable. */
        READ,
        /** What is read must be compared with what was written. */
        COMPARE
    }

    /** @param unproven the classes of which no object has been written and read back yet */
    record Result(Proof proof, List<Plan> unproven, boolean cyclic) {}

    private enum Kind {
        /** Holds nothing, and is no level of nesting. */
        SCALAR,
        /** Holds only scalars. */
        FLAT,
        COMPOSITE,
        LAMBDA,
        LAZY,
        STAND_IN,
        REFUSED
    }

    /** What to do with the instances of one class, and which of their fields to follow. */
    static final class Plan {
        private final Class<?> type;
        private final List<Field> fields;
        private volatile Kind kind;
        private volatile boolean proven;

        /** Whether a cycle can pass through it, whatever the order in which its objects are read. */
        private final boolean cycleSafe;

        /** Whether Fory's form of it is known to be wrong for some of its objects. */
        private boolean doubtful;

        private Plan(Class<?> type, Kind kind, List<Field> fields) {
            this.type = type;
            this.kind = kind;
            this.fields = fields;
            this.cycleSafe = kind == Kind.FLAT || kind == Kind.LAZY || (kind == Kind.COMPOSITE && Cycles.isSafe(type));
        }
    }

    private static final Result PROVEN = new Result(Proof.NONE, List.of(), false);

    private final AllowedTypes allowed;
    private final Limits limits;
    private final Map<Class<?>, Plan> plans = new ConcurrentHashMap<>();

    Inspection(AllowedTypes allowed, Limits limits) {
        this.allowed = allowed;
        this.limits = limits;
    }

    /** Null if the value holds something that this format does not allow. Throws if it exceeds a limit. */
    @Nullable
    Result check(Object value) {
        Plan plan = planFor(value.getClass());
        if (plan.kind == Kind.SCALAR || (plan.kind == Kind.FLAT && plan.proven)) {
            return PROVEN;
        }
        Walk walk = new Walk(null);
        walk.visit(value, 1, null, false);
        if (walk.refused) {
            return null;
        }
        if (!walk.unproven.isEmpty() || walk.doubtful || (walk.cyclic && !walk.cycleSafe)) {
            return new Result(Proof.COMPARE, walk.unproven, walk.cyclic);
        }
        // With shared objects the depth depends on the order of the visits, and Fory's order is not ours.
        boolean unsure = walk.blind || (walk.shared && walk.seen.size() > limits.nesting());
        return unsure ? new Result(Proof.READ, List.of(), false) : PROVEN;
    }

    static void proved(Result result) {
        result.unproven().forEach(plan -> plan.proven = true);
    }

    /** After a failed write: Fory refuses a class for the type that a field declares, even if the field is null. */
    void refuseForDeclaredTypes(Result failed, AllowedTypes wider) {
        for (Plan plan : failed.unproven()) {
            if (plan.fields.stream()
                    .flatMap(field -> Parts.classesIn(field.getGenericType()))
                    .anyMatch(type -> !allowed.allowsMention(type) && wider.allowsMention(type))) {
                plan.kind = Kind.REFUSED;
            }
        }
    }

    /**
     * Refuses a value that was read from another version of its classes, if a placeholder is left in it or a field
     * holds what it cannot. Before Java 25 Fory stores into fields without the JVM's check of their types.
     *
     * @return the classes of the objects that were checked
     */
    Set<Class<?>> checkRead(Object value) {
        if (value.getClass().isRecord() && planFor(value.getClass()).kind == Kind.FLAT) {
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
                throw new GridSerializationException("Cannot read the value: a "
                        + held.getClass().getName() + Parts.where(field)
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
            return new Plan(type, Kind.LAZY, List.of());
        }
        boolean proxy = Proxy.isProxyClass(type);
        if (proxy && allowed.format() == Format.BASIC) {
            return new Plan(type, Kind.REFUSED, List.of());
        }
        if (isScalar(type)) {
            return new Plan(type, Kind.SCALAR, List.of());
        }
        if (allowed.serializerFor(type) != null) {
            return new Plan(type, Kind.FLAT, List.of());
        }
        if (allowed.libraryFormOf(type) != null) {
            return new Plan(type, Kind.STAND_IN, List.of());
        }
        Shape shape = Shape.of(type);
        List<Field> followed =
                shape.fields().stream().filter(field -> !holdsScalar(field)).toList();
        if (type.isHidden()) {
            return new Plan(type, Kind.LAMBDA, followed);
        }
        if (!allowed.allows(type)) {
            return new Plan(type, Kind.REFUSED, List.of());
        }
        boolean flat = followed.isEmpty() && shape.isComplete() && !Parts.isContainer(type);
        Plan plan = new Plan(type, flat ? Kind.FLAT : Kind.COMPOSITE, followed);
        plan.doubtful = !Shape.isJdk(type) && allowed.extended().libraryFormOf(type) != null;
        return plan;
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

    private final class Walk {
        /** Each object with its place on the path, at which it stands for as long as it is being visited. */
        final IdentityHashMap<Object, Integer> seen = new IdentityHashMap<>(4);

        final List<Object> path = new ArrayList<>();
        final List<Plan> unproven = new ArrayList<>(0);
        boolean refused;
        boolean shared;
        boolean blind;
        boolean doubtful;
        boolean cyclic;
        boolean cycleSafe = true;
        long leastBytes;

        /** Null before a write. */
        private final @Nullable Set<Class<?>> classesRead;

        Walk(@Nullable Set<Class<?>> classesRead) {
            this.classesRead = classesRead;
        }

        /** A container in a field shares the level of the field's owner, so a tree is as deep as it looks. */
        @SuppressWarnings("ReferenceEquality")
        void visit(@Nullable Object value, int depth, @Nullable Field within, boolean inField) {
            if (value == null || refused) {
                return;
            }
            Plan plan = planFor(value.getClass());
            Kind kind = plan.kind;
            if (kind == Kind.SCALAR) {
                weigh(value instanceof String text ? text.length() : 0);
                return;
            }
            if (kind == Kind.REFUSED || (kind == Kind.STAND_IN && !fits(value, within))) {
                refuse(value);
                return;
            }
            Integer place = kind == Kind.FLAT ? null : seen.putIfAbsent(value, path.size());
            if (place != null) {
                shared = true;
                cyclic |= place < path.size() && path.get(place) == value;
                return;
            }
            int level = inField && Parts.isContainer(value.getClass()) ? depth - 1 : depth;
            limits.checkNesting(level);
            note(plan, value);
            if (kind == Kind.FLAT) {
                return;
            }
            path.add(value);
            if (kind == Kind.STAND_IN) {
                visit(Objects.requireNonNull(allowed.libraryFormOf(plan.type)).pack(value), depth, within, inField);
            } else if (kind == Kind.LAMBDA) {
                refused |= !allowed.allowsLambda(value);
                blind |= !Shape.of(plan.type).isComplete();
            } else if (kind == Kind.LAZY && !Hibernate.isLoaded(value)) {
                refuse(value);
            } else if (kind == Kind.LAZY && Hibernate.isProxy(plan.type)) {
                visit(Hibernate.targetOf(value), depth, within, false);
            } else {
                visitContents(value, level + 1, within);
            }
            for (Field field : plan.fields) {
                visit(Shape.valueOf(field, value), level + 1, field, !Parts.isContainer(plan.type));
            }
            path.remove(path.size() - 1);
        }

        private void note(Plan plan, Object value) {
            if (classesRead != null) {
                classesRead.add(plan.type);
                checkFieldTypes(value);
            } else if (!plan.proven && !unproven.contains(plan)) {
                unproven.add(plan);
            }
            doubtful |= plan.doubtful;
            cycleSafe &= plan.cycleSafe;
        }

        /** After a read, only Fory's placeholder for a missing class is out of place. */
        private void refuse(Object value) {
            if (classesRead == null) {
                refused = true;
            } else if (value.getClass().getName().contains(UnknownClass.class.getName())) {
                throw new GridSerializationException("Cannot read the value: one of its classes is missing");
            }
        }

        private boolean fits(Object value, @Nullable Field within) {
            if (Proxy.isProxyClass(value.getClass())) {
                return ProxyForms.isSupported(value, allowed);
            }
            // A view may stand for more elements than the heap holds, and its stand-in copies them.
            limits.checkValueSize(Parts.sizeOf(value));
            return Objects.requireNonNull(allowed.libraryFormOf(value.getClass()))
                    .fits(value, within);
        }

        private void visitContents(Object value, int depth, @Nullable Field within) {
            try {
                weigh(Math.max(0, Parts.sizeOf(value)));
                if (Parts.forEach(value, item -> visit(item, depth, within, false))) {
                    return;
                }
            } catch (GridSerializationException e) {
                throw e;
            } catch (RuntimeException e) {
                throw new GridSerializationException("Cannot read the collection" + Parts.where(within) + ": " + e, e);
            }
            if (value instanceof Class<?> type) {
                refused |= !allowed.allowsMention(type);
            } else {
                blind |= !Shape.of(value.getClass()).isComplete();
            }
        }

        /** Ends the walk of a value that is far too large. {@link BoundedBuffers} stops the others. */
        private void weigh(int bytes) {
            leastBytes += bytes;
            limits.checkValueSize(leastBytes);
        }
    }
}
