package io.mapgrid.internal.codec;

import io.mapgrid.GridSerializationException;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.net.URI;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Writes one key in canonical form. Nothing that {@code equals} ignores reaches the bytes: not the class of a
 * collection, the order of a set or map, nor whether two equal parts are one object.
 */
final class KeyWriter {

    private final AllowedTypes allowed;
    private final Limits limits;
    private final Out out = new Out(128);

    private KeyWriter(AllowedTypes allowed, Limits limits) {
        this.allowed = allowed;
        this.limits = limits;
    }

    static Bytes write(Object key, AllowedTypes allowed, Limits limits) {
        KeyWriter writer = new KeyWriter(allowed, limits);
        writer.write(key, 1);
        return writer.out.toBytes();
    }

    private void write(@Nullable Object part, int depth) {
        Scalar scalar = part == null ? null : Scalar.of(part.getClass());
        if (part == null) {
            out.writeByte(Tag.NULL);
        } else if (scalar != null) {
            scalar.write(part instanceof URI uri ? Scalar.canonical(uri) : part, out);
        } else if (part instanceof Enum<?> constant) {
            allowed.require(constant.getDeclaringClass());
            begin(Tag.ENUM, constant.getDeclaringClass()).writeString(constant.name());
        } else if (part instanceof Class<?> type) {
            allowed.requireMention(type);
            begin(Tag.CLASS, type);
        } else {
            limits.checkNesting(depth);
            writeComposite(part, depth + 1);
        }
        limits.checkKeySize(out.size());
    }

    private void writeComposite(Object part, int depth) {
        Class<?> type = part.getClass();
        if ((Hibernate.isProxy(type) || Hibernate.isCollection(type)) && !Hibernate.isLoaded(part)) {
            throw Hibernate.notLoaded(part, " in the key");
        }
        StandIn standIn = StandIn.of(type, allowed);
        if (Hibernate.isProxy(type)) {
            writeComposite(Hibernate.targetOf(part), depth);
        } else if (standIn != null) {
            begin(Tag.STAND_IN, standIn.type());
            write(standIn.pack(part), depth - 1);
        } else if (part instanceof List<?> list) {
            out.writeByte(Tag.LIST).writeList(list, (item, ignored) -> write(item, depth));
        } else if (part instanceof Set<?> set) {
            writeSorted(Tag.SET, set, item -> write(item, depth));
        } else if (part instanceof Map<?, ?> map) {
            writeSorted(Tag.MAP, map.entrySet(), entry -> {
                write(entry.getKey(), depth);
                write(entry.getValue(), depth);
            });
        } else if (part instanceof Optional<?> optional) {
            out.writeByte(Tag.OPTIONAL);
            write(optional.orElse(null), depth);
        } else if (type.isArray()) {
            allowed.require(type);
            int length = Array.getLength(part);
            begin(Tag.ARRAY, type.getComponentType()).writeInt(length);
            for (int i = 0; i < length; i++) {
                write(Array.get(part, i), depth);
            }
        } else {
            writeFields(part, depth);
        }
    }

    private void writeFields(Object part, int depth) {
        Class<?> type = part.getClass();
        allowed.require(type);
        Shape shape = Shape.of(type);
        if (!shape.isComplete() || type.isHidden()) {
            throw new GridSerializationException("A " + type.getName() + " cannot be part of a key, since it has no"
                    + " form that is the same on every JVM. Use another type, or give this one a Serializer");
        }
        begin(Tag.FIELDS, type).writeInt(shape.fields().size());
        for (Field field : shape.fields()) {
            write(Shape.valueOf(field, part), depth);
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
