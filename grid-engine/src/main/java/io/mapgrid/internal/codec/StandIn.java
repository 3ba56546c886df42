package io.mapgrid.internal.codec;

import io.mapgrid.GridSerializationException;
import io.mapgrid.config.Serializer;
import java.io.Serializable;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.util.AbstractMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A plain object that is written in place of one whose fields would not do.
 *
 * @param type the class whose name goes with the plain object
 * @param keyPacker gives objects that are equal the same plain object
 */
record StandIn(Class<?> type, Conversion packer, Conversion keyPacker, Conversion unpacker) {

    static final String SIMPLE_KEY = "org.springframework.cache.interceptor.SimpleKey";
    private static final String OBJECT_ID = "org.bson.types.ObjectId";

    interface Conversion {
        Object apply(Object from) throws Exception;
    }

    StandIn(Class<?> type, Conversion packer, Conversion unpacker) {
        this(type, packer, packer, unpacker);
    }

    StandIn inKeys(Conversion canonical) {
        return new StandIn(type, packer, canonical, unpacker);
    }

    static @Nullable StandIn of(Class<?> type, AllowedTypes allowed) {
        Serializer<Object> custom = allowed.serializerFor(type);
        if (custom != null) {
            return new StandIn(custom.type(), custom::write, bytes -> custom.read((byte[]) bytes));
        }
        StandIn first = ofFirstRelease(type);
        return first != null ? first : allowed.libraryFormOf(type);
    }

    /** Those that both formats have. */
    static @Nullable StandIn ofFirstRelease(Class<?> type) {
        if (Map.Entry.class.isAssignableFrom(type) && Shape.isJdk(type)) {
            return new StandIn(Map.Entry.class, StandIn::pairOf, pair -> entryOf(type, (Object[]) pair));
        }
        return switch (type.getName()) {
            // Its hash is transient, and only the constructor computes it.
            case SIMPLE_KEY ->
                new StandIn(
                        type,
                        StandIn::parametersOf,
                        parameters -> type.getConstructor(Object[].class).newInstance(parameters));
            // Its fields differ between releases of the driver; its twelve bytes do not.
            case OBJECT_ID ->
                new StandIn(
                        type,
                        id -> type.getMethod("toByteArray").invoke(id),
                        bytes -> type.getConstructor(byte[].class).newInstance(bytes));
            default -> null;
        };
    }

    Object pack(Object value) {
        return convert(packer, value, "write");
    }

    Object packKey(Object value) {
        return convert(keyPacker, value, "write");
    }

    /** Whether what comes back can be put where the value is, as far as the field that holds it declares a type. */
    boolean fits(Object value, @Nullable Field within) {
        return within == null
                || within.getType() == Object.class
                || type == ProxyForms.Marker.class
                || Parts.classesIn(within.getGenericType())
                        .allMatch(declared -> declared.isAssignableFrom(type)
                                || !declared.isInstance(value)
                                || declared == Serializable.class);
    }

    Object unpack(Object plain) {
        return convert(unpacker, plain, "read");
    }

    private Object convert(Conversion conversion, Object from, String verb) {
        try {
            return Objects.requireNonNull(conversion.apply(from), "its serializer returned null");
        } catch (Exception e) {
            Throwable cause = e instanceof InvocationTargetException && e.getCause() != null ? e.getCause() : e;
            Class<?> named = verb.equals("write") ? from.getClass() : type;
            throw new GridSerializationException("Cannot " + verb + " a " + named.getName() + ": " + cause, cause);
        }
    }

    static Object pairOf(Object entry) {
        return new Object[] {((Map.Entry<?, ?>) entry).getKey(), ((Map.Entry<?, ?>) entry).getValue()};
    }

    static Object entryOf(Class<?> type, Object[] pair) {
        return type == AbstractMap.SimpleEntry.class
                ? new AbstractMap.SimpleEntry<>(pair[0], pair[1])
                : new AbstractMap.SimpleImmutableEntry<>(pair[0], pair[1]);
    }

    private static Object parametersOf(Object simpleKey) throws ReflectiveOperationException {
        for (Field field : Shape.of(simpleKey.getClass()).fields()) {
            if (field.getType() == Object[].class) {
                return field.get(simpleKey);
            }
        }
        throw new NoSuchFieldException("params");
    }
}
