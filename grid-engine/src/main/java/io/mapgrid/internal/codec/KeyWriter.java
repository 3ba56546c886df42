package io.mapgrid.internal.codec;

import io.mapgrid.GridSerializationException;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.net.URI;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Writes one key in canonical form. Nothing that {@code equals} ignores reaches the bytes: not the class of a
 * collection, the order of a set or map, nor whether two equal parts are one object.
 */
final class KeyWriter {

    /** From this depth on a key is searched for cycles. One with a cycle soon gets here, and few others do. */
    private static final int SUSPICIOUS_DEPTH = 8;

    /** Its {@code equals} asks for its class, but its keys have always been those of any map. */
    private static final String DOCUMENT = "org.bson.Document";

    private final AllowedTypes allowed;
    private final Limits limits;
    private final Set<Class<?>> proven;
    private final Out out = new Out(128);
    private final List<Class<?>> unproven = new ArrayList<>(0);
    private final List<Object> path = new ArrayList<>(0);
    private @Nullable Field within;
    private @Nullable GridSerializationException refusal;

    private KeyWriter(AllowedTypes allowed, Limits limits, Set<Class<?>> proven) {
        this.allowed = allowed;
        this.limits = limits;
        this.proven = proven;
    }

    /** @param proven the classes whose keys have been read back, to which this key's are added */
    static Bytes write(Object key, AllowedTypes allowed, Limits limits, Set<Class<?>> proven) {
        KeyWriter writer = new KeyWriter(allowed, limits, proven);
        writer.write(key, 1);
        if (writer.refusal != null) {
            throw Objects.requireNonNullElse(Refusal.of(key, " as a key", allowed, limits), writer.refusal);
        }
        Bytes bytes = writer.out.toBytes();
        if (!writer.unproven.isEmpty()) {
            prove(key, bytes, new KeyWriter(allowed, limits, proven));
            proven.addAll(writer.unproven);
        }
        return bytes;
    }

    private static void prove(Object key, Bytes bytes, KeyWriter again) {
        String why;
        try {
            again.write(new KeyReader(new In(bytes), again.allowed, again.limits).read(), 1);
            if (again.out.toBytes().equals(bytes)) {
                return;
            }
            why = "it would be another key";
        } catch (ReflectiveOperationException | RuntimeException e) {
            why = String.valueOf(e instanceof InvocationTargetException ? e.getCause() : e);
        }
        throw new GridSerializationException("Cannot write a " + key.getClass().getName()
                + " as a key, since it would not read back as it is: " + why + ". Give the class a Serializer");
    }

    private void write(@Nullable Object part, int depth) {
        Scalar scalar = part == null ? null : Scalar.of(part.getClass());
        if (part == null) {
            out.writeByte(Tag.NULL);
        } else if (scalar != null) {
            limits.checkKeySize(out.size() + Scalar.leastSize(part));
            scalar.write(part instanceof URI uri ? Scalar.canonical(uri) : part, out);
        } else if (part instanceof Enum<?> constant) {
            require(allowed.allows(constant.getDeclaringClass()), constant.getDeclaringClass());
            begin(Tag.ENUM, constant.getDeclaringClass()).writeString(constant.name());
        } else if (part instanceof Class<?> type) {
            require(allowed.allowsMention(type), type);
            begin(Tag.CLASS, type);
        } else if (depth < SUSPICIOUS_DEPTH) {
            limits.checkNesting(depth);
            writeComposite(part, depth + 1);
        } else {
            checkNoCycle(part);
            limits.checkNesting(depth);
            path.add(part);
            writeComposite(part, depth + 1);
            path.remove(path.size() - 1);
        }
        limits.checkKeySize(out.size());
    }

    @SuppressWarnings("ReferenceEquality")
    private void checkNoCycle(Object part) {
        if (path.stream().anyMatch(outer -> outer == part)) {
            throw new GridSerializationException(
                    "A key cannot have a cycle, and a "
                            + part.getClass().getName() + Parts.where(within)
                            + " leads back to itself. Use an id as the key,"
                            + " as in @Cacheable(key = \"#order.id\"), or give the key's class a Serializer that writes its id");
        }
    }

    private boolean require(boolean allows, Class<?> type) {
        if (!allows && refusal == null) {
            refusal = AllowedTypes.refusal(type.getTypeName());
        }
        return allows;
    }

    private void writeComposite(Object part, int depth) {
        Class<?> type = part.getClass();
        if ((Hibernate.isProxy(type) || Hibernate.isCollection(type)) && !Hibernate.isLoaded(part)) {
            throw new GridSerializationException(Hibernate.notLoaded(part, Parts.where(within))
                    + ". For a key, use the entity's id, as in @Cacheable(key = \"#order.id\")");
        }
        StandIn standIn = StandIn.of(type, allowed.basic());
        if (Hibernate.isProxy(type)) {
            writeComposite(Hibernate.targetOf(part), depth);
        } else if (standIn != null) {
            writeStandIn(standIn, part, depth);
        } else if (part instanceof List || part instanceof Set || part instanceof Map) {
            limits.checkKeySize(Parts.sizeOf(part));
            if (!Shape.isJdk(type) && isMoreThanItsElements(part)) {
                writeFields(part, true, depth);
            } else {
                writeElements(part, depth);
            }
        } else if (part instanceof Optional<?> optional) {
            out.writeByte(Tag.OPTIONAL);
            write(optional.orElse(null), depth);
        } else if (type.isArray()) {
            require(allowed.allows(type), type);
            int length = Array.getLength(part);
            begin(Tag.ARRAY, type.getComponentType()).writeInt(length);
            for (int i = 0; i < length; i++) {
                write(Array.get(part, i), depth);
            }
        } else {
            standIn = allowed.keyFormOf(type);
            if (standIn == null) {
                writeFields(part, false, depth);
            } else if (require(!Proxy.isProxyClass(type) || ProxyForms.isSupported(part, allowed), type)) {
                limits.checkKeySize(Parts.sizeOf(part));
                writeStandIn(standIn, part, depth);
            }
        }
    }

    private void writeStandIn(StandIn standIn, Object part, int depth) {
        note(standIn.type());
        begin(Tag.STAND_IN, standIn.type());
        write(standIn.packKey(part), depth - 1);
    }

    /** Whether a collection has state beside its elements, or an {@code equals} that looks at more than them. */
    private boolean isMoreThanItsElements(Object collection) {
        Class<?> type = collection.getClass();
        if (isKnown(type) || Hibernate.isCollection(type)) {
            return false;
        }
        Shape shape = Shape.of(type);
        if (extendsWholeCollection(type)
                && shape.fields().stream()
                        .anyMatch(field -> !field.isSynthetic() && !isKnown(field.getDeclaringClass()))) {
            return true;
        }
        if (!shape.definesEquals()) {
            return false;
        }
        Object plain = collection instanceof Map<?, ?> map
                ? new HashMap<>(map)
                : collection instanceof Set<?> set ? new HashSet<>(set) : new ArrayList<>((List<?>) collection);
        // Many an equals starts from its superclass's, and compares its own fields only with its own kind.
        return !collection.equals(plain)
                || (allowed.allowsFields(type)
                        && Shape.jdkCollectionUnder(type) != null
                        && !TransientState.of(collection, shape).isEmpty());
    }

    private static boolean isKnown(Class<?> type) {
        return LibraryTypes.isOfALibrary(type) || type.getName().equals(DOCUMENT);
    }

    /** Whether a superclass holds the elements, so that the class's own fields hold something else. */
    private static boolean extendsWholeCollection(Class<?> type) {
        Class<?> base = type;
        while (!Shape.isJdk(base) && !isKnown(base)) {
            base = base.getSuperclass();
        }
        return Parts.isContainer(base) && !Modifier.isAbstract(base.getModifiers());
    }

    private void writeElements(Object part, int depth) {
        if (part instanceof Set<?> set) {
            writeSorted(Tag.SET, set, item -> write(item, depth));
        } else if (part instanceof Map<?, ?> map) {
            writeSorted(Tag.MAP, map.entrySet(), entry -> {
                write(entry.getKey(), depth);
                write(entry.getValue(), depth);
            });
        } else {
            out.writeByte(Tag.LIST).writeList((List<?>) part, (item, ignored) -> write(item, depth));
        }
    }

    private void writeFields(Object part, boolean collection, int depth) {
        Class<?> type = part.getClass();
        if (!require(allowed.allowsFields(type), type)) {
            return;
        }
        Shape shape = Shape.of(type);
        if ((!collection && !shape.isComplete()) || type.isHidden()) {
            throw new GridSerializationException("A " + type.getName() + Parts.where(within)
                    + " cannot be part of a key, since it has no form that is the same on every JVM. Use another type"
                    + (type.isHidden() ? "" : ", or give this one a Serializer"));
        }
        note(type);
        List<Field> transients = shape.transients().isEmpty() ? List.of() : TransientState.of(part, shape);
        boolean more = collection || !transients.isEmpty();
        begin(more ? Tag.FIELDS_AND_MORE : Tag.FIELDS, type)
                .writeInt(shape.fields().size());
        for (Field field : shape.fields()) {
            writeField(field, part, depth);
        }
        if (more) {
            out.writeList(transients, (field, ignored) -> {
                out.writeInt(shape.transients().indexOf(field));
                writeField(field, part, depth);
            });
            if (collection) {
                writeElements(part, depth);
            } else {
                out.writeByte(Tag.NULL);
            }
        }
    }

    private void writeField(Field field, Object owner, int depth) {
        Field outer = within;
        within = field;
        write(Shape.valueOf(field, owner), depth);
        within = outer;
    }

    private void note(Class<?> type) {
        if (!proven.contains(type) && !unproven.contains(type)) {
            unproven.add(type);
        }
    }

    private <T> void writeSorted(int tag, Collection<T> items, Consumer<T> writer) {
        int start = out.size();
        List<Bytes> encoded = new ArrayList<>();
        for (T item : items) {
            int from = out.size();
            writer.accept(item);
            encoded.add(Bytes.of(
                    Bytes.of(out.toBytes().array(), from, out.size() - from).toArray()));
        }
        Collections.sort(encoded);
        out.truncate(start);
        out.writeByte(tag).writeList(encoded, (item, ignored) -> {
            for (byte b : item.array()) {
                out.writeByte(b);
            }
        });
    }

    private Out begin(int tag, Class<?> type) {
        return out.writeByte(tag).writeString(type.getName());
    }
}
