package io.mapgrid.internal.codec;

import io.mapgrid.GridSerializationException;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InvalidClassException;
import java.io.ObjectInputFilter;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Java serialization, for exceptions alone: it is the only way to their private state that needs no JVM flag. The
 * stream may hold exceptions and the few classes that {@link Throwable} itself needs. Any other object in a field goes
 * through the codec and its allowed types, or becomes null.
 */
final class ThrowableStreams {

    private static final int MAX_BYTES = 1 << 20;
    private static final int MAX_DEPTH = 100;

    private static final Set<Class<?>> PARTS = Set.of(
            String.class,
            StackTraceElement.class,
            StackTraceElement[].class,
            ArrayList.class,
            Collections.emptyList().getClass(),
            Object[].class,
            byte[].class,
            Encoded.class);

    /** What the stream shows us in place of a {@code List.of}, {@code Set.of}, {@code Map.of} or {@code EnumSet}. */
    private static final Set<String> COLLECTION_PROXIES =
            Set.of("java.util.CollSer", "java.util.EnumSet$SerializationProxy");

    private record Encoded(byte[] value) implements Serializable {}

    private final Codec codec;
    private final ClassLoader loader;

    ThrowableStreams(Codec codec, ClassLoader loader) {
        this.codec = codec;
        this.loader = loader;
    }

    /** Null if it is too large to be worth sending. */
    @Nullable
    Bytes write(Throwable failure) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream(4096);
        try (ObjectOutputStream out = new Writer(bytes)) {
            out.writeObject(failure);
        }
        return bytes.size() > MAX_BYTES ? null : Bytes.of(bytes.toByteArray());
    }

    Throwable read(Bytes bytes) throws IOException, ClassNotFoundException {
        try (ObjectInputStream in = new Reader(bytes)) {
            return (Throwable) in.readObject();
        }
    }

    private static boolean isPart(Class<?> type) {
        return Throwable.class.isAssignableFrom(type) || PARTS.contains(type);
    }

    private final class Writer extends ObjectOutputStream {
        Writer(ByteArrayOutputStream bytes) throws IOException {
            super(bytes);
            enableReplaceObject(true);
        }

        @Override
        protected @Nullable Object replaceObject(Object object) {
            if (isPart(object.getClass())) {
                return object;
            }
            boolean proxy = COLLECTION_PROXIES.contains(object.getClass().getName());
            Object value = proxy ? collectionOf(object) : object;
            if (proxy && value instanceof List<?> list && list.stream().anyMatch(Throwable.class::isInstance)) {
                // Exceptions of any package travel in this stream, and not through the codec.
                return new ArrayList<>(list);
            }
            try {
                return new Encoded(codec.encodeValue(value).toArray());
            } catch (GridSerializationException e) {
                return null;
            }
        }

        private static Object collectionOf(Object proxy) {
            try {
                return Shape.readResolveOf(proxy.getClass()).invoke(proxy);
            } catch (Throwable e) {
                return proxy;
            }
        }
    }

    private final class Reader extends ObjectInputStream {
        Reader(Bytes bytes) throws IOException {
            super(new ByteArrayInputStream(bytes.array(), bytes.offset(), bytes.length()));
            enableResolveObject(true);
            int longestArray = Math.min(bytes.length(), MAX_BYTES);
            setObjectInputFilter(info -> info.depth() > MAX_DEPTH || info.arrayLength() > longestArray
                    ? ObjectInputFilter.Status.REJECTED
                    : ObjectInputFilter.Status.ALLOWED);
        }

        /** A class that is not serializable can only be the value of a {@code Class} field. */
        @Override
        protected Class<?> resolveClass(ObjectStreamClass description) throws IOException, ClassNotFoundException {
            Class<?> type = description.getName().equals(Encoded.class.getName())
                    ? Encoded.class
                    : Class.forName(description.getName(), false, loader);
            if (!isPart(type) && Serializable.class.isAssignableFrom(type)) {
                throw new InvalidClassException(type.getName(), "not an exception");
            }
            return type;
        }

        @Override
        protected Class<?> resolveProxyClass(String[] interfaces) throws IOException {
            throw new InvalidClassException("a proxy is not an exception");
        }

        @Override
        protected @Nullable Object resolveObject(Object object) {
            try {
                return object instanceof Encoded encoded ? codec.decodeValue(Bytes.of(encoded.value())) : object;
            } catch (GridSerializationException e) {
                return null;
            }
        }
    }
}
