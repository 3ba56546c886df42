package io.mapgrid.internal.codec;

import java.lang.reflect.Field;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.fory.serializer.JavaSerializer;
import org.jspecify.annotations.Nullable;

/**
 * What an object graph holds, as a set of facts that does not depend on the order of its sets and maps: each field's
 * scalars, nulls and sizes. A copy that lacks one of the original's facts has lost something. The classes' own {@code
 * equals} would not do, since many have none and some ask a name server.
 */
final class Outline {

    private record Fact(@Nullable Field field, char kind, int value) {}

    /** An object that is reached through a field. With {@code ownForm}, its class decides what is kept of it. */
    private record Visit(Object object, @Nullable Field field, boolean ownForm) {
        @Override
        @SuppressWarnings("ReferenceEquality")
        public boolean equals(@Nullable Object other) {
            return other instanceof Visit visit
                    && visit.object == object
                    && Objects.equals(visit.field, field)
                    && visit.ownForm == ownForm;
        }

        @Override
        public int hashCode() {
            return System.identityHashCode(object);
        }
    }

    /** Of a large value only so many facts are taken, which bounds the memory that it costs. */
    private static final int MOST_FACTS = 50_000;

    private final AllowedTypes allowed;
    private final Set<Visit> seen = new HashSet<>();
    private final Deque<Visit> pending = new ArrayDeque<>();

    /** Those that the original has. The walk of a copy takes away the ones that it finds. */
    private final Set<Fact> facts;

    private final boolean copy;
    private final boolean cyclic;
    private @Nullable Visit corrupt;

    private Outline(Object root, AllowedTypes allowed, @Nullable Set<Fact> expected, boolean cyclic) {
        this.cyclic = cyclic;
        this.allowed = allowed;
        this.copy = expected != null;
        this.facts = expected == null ? new LinkedHashSet<>() : new LinkedHashSet<>(expected);
        add(root, null, false);
        while (!pending.isEmpty() && (copy || facts.size() < MOST_FACTS)) {
            expand(pending.remove());
        }
        seen.clear();
        pending.clear();
    }

    /**
     * Where a copy differs from its original, or null if it does not.
     *
     * @param again makes another copy. What another thread changed meanwhile, or what differs each time that it is
     *     asked for, says nothing about copies.
     */
    static @Nullable String difference(
            Object original, Object copy, Supplier<Object> again, boolean cyclic, AllowedTypes allowed) {
        Outline first = new Outline(copy, allowed, new Outline(original, allowed, null, false).facts, cyclic);
        if (first.corrupt != null) {
            return "a set or map" + Parts.where(first.corrupt.field()) + " cannot find its own elements";
        }
        if (first.facts.isEmpty()) {
            return null;
        }
        Set<Fact> lost = new Outline(again.get(), allowed, first.facts, false).facts;
        lost.retainAll(new Outline(original, allowed, null, false).facts);
        return lost.stream()
                .findFirst()
                .map(fact -> (fact.kind() == 's' ? "the size of a collection" : "the value") + Parts.where(fact.field())
                        + " is not the same")
                .orElse(null);
    }

    private void add(@Nullable Object value, @Nullable Field field, boolean ownForm) {
        if (value == null) {
            return;
        }
        note(field, 'o', 0, ownForm);
        Class<?> type = value.getClass();
        if (value instanceof Enum<?> constant) {
            note(field, 'v', constant.name().hashCode(), ownForm);
        } else if (Scalar.of(type) != null
                || (type.isArray() && type.getComponentType().isPrimitive())) {
            note(field, 'v', Arrays.deepHashCode(new Object[] {value, type.getName()}), ownForm);
        } else {
            Visit visit = new Visit(value, field, ownForm);
            if (allowed.serializerFor(type) == null && seen.add(visit)) {
                pending.add(visit);
            }
        }
    }

    private void note(@Nullable Field field, char kind, int value, boolean ownForm) {
        if (!ownForm && copy) {
            facts.remove(new Fact(field, kind, value));
        } else if (!ownForm && facts.size() < MOST_FACTS) {
            facts.add(new Fact(field, kind, value));
        }
    }

    private void expand(Visit visit) {
        Object value = visit.object();
        Class<?> type = value.getClass();
        boolean lazy = Hibernate.isProxy(type) || Hibernate.isCollection(type);
        if ((lazy && !Hibernate.isLoaded(value)) || Kotlin.isObject(type)) {
            return;
        }
        StandIn form = allowed.libraryFormOf(type);
        if (Hibernate.isProxy(type) || form != null) {
            add(form != null ? form.pack(value) : Hibernate.targetOf(value), visit.field(), visit.ownForm());
            return;
        }
        boolean ownForm = visit.ownForm() || (!lazy && hasOwnForm(type));
        if (Parts.sizeOf(value) >= 0 && !(value instanceof WeakHashMap)) {
            note(visit.field(), 's', Parts.sizeOf(value), ownForm);
            if (cyclic && corrupt == null && !Cycles.findsItsElements(value)) {
                corrupt = visit;
            }
        }
        Parts.forEach(value, item -> add(item, visit.field(), ownForm));
        // The fields of a collection that is built from the JDK's abstract ones only repeat its elements.
        boolean repeats = Parts.sizeOf(value) >= 0 && Shape.jdkCollectionUnder(type) == null;
        for (Field field : lazy ? List.<Field>of() : Shape.of(type).fields()) {
            Object held = Shape.valueOf(field, value);
            if (held == null) {
                note(field, 'n', 0, ownForm || repeats);
            }
            add(held, field, ownForm);
        }
    }

    private static boolean hasOwnForm(Class<?> type) {
        if (Shape.isJdk(type)) {
            return false;
        }
        return JavaSerializer.getReadResolveMethod(type) != null
                || type.isHidden()
                || Shape.of(type).writesItself()
                || Shape.of(type).fields().stream()
                        .flatMap(field -> Stream.of(field.getAnnotations()))
                        .anyMatch(note -> note.annotationType().getName().startsWith("org.apache.fory."));
    }
}
