package io.mapgrid.internal.codec;

import io.mapgrid.GridSerializationException;
import io.mapgrid.PartitionAware;
import io.mapgrid.config.GridConfig;
import io.mapgrid.config.Serializer;
import io.mapgrid.query.JsonValue;
import java.lang.reflect.InvocationTargetException;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Encodes keys, values, functions and failures. Thread-safe, and cheap to make: Fory starts with the first object that
 * needs it. Whatever goes wrong with an object or with bytes is a {@link GridSerializationException}.
 */
@SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"})
public final class Codec {

    private final AllowedTypes allowed;
    private final Limits limits;
    private final Failures failures;
    private final List<String> packages;
    private final boolean hasSerializers;
    private final Set<Class<?>> provenSerializers = ConcurrentHashMap.newKeySet();
    private final Set<Class<?>> provenInKeys = ConcurrentHashMap.newKeySet();
    private final Set<Class<?>> provenPartitionAware = ConcurrentHashMap.newKeySet();
    private volatile Runnable partitionAwareCheck = () -> {};
    private volatile @Nullable ObjectGraphs graphs;

    public Codec(GridConfig config) {
        UnsafeAccess.check();
        List<Serializer<?>> serializers = config.serialization().serializers();
        packages = config.serialization().allowedPackages();
        hasSerializers = !serializers.isEmpty();
        allowed = new AllowedTypes(packages, serializers, config.classLoader());
        limits = new Limits(
                config.limits().keySize(),
                config.limits().valueSize(),
                config.limits().nesting());
        failures = new Failures(this, config.classLoader());
    }

    /** Does, once in a JVM, the slow part of setting up for objects. */
    public static void warmUp() {
        WarmUp.once();
    }

    /** Lets go of what static caches hold of the application's classes. The codec stays usable. */
    public void close() {
        if (WarmUp.hasBegun()) {
            ForyCaches.clear();
        }
    }

    /** Whether nothing that can be reached from this object can change. */
    public static boolean isImmutable(Object value) {
        return Immutability.holds(value);
    }

    /** Whether these bytes are a text, a number, a time or the like, which is read without the application's code. */
    public static boolean isScalar(Bytes bytes) {
        return tagOf(bytes) >= 0 && tagOf(bytes) <= Tag.WHOLE_STRING;
    }

    /** Sets what runs before a key that chooses its partition is encoded. It may refuse the key by throwing. */
    public void beforePartitionAwareKey(Runnable check) {
        partitionAwareCheck = check;
    }

    /** The canonical form: equal keys have equal bytes. */
    public Bytes encodeKey(Object key) {
        return encodeKey(key, 1);
    }

    private Bytes encodeKey(Object key, int depth) {
        Objects.requireNonNull(key, "key");
        Bytes bytes;
        if (key instanceof String text && Scalar.isWellFormed(text)) {
            limits.checkKeySize(text.length() + 1L);
            bytes = Scalar.whole(Tag.WHOLE_STRING, text.getBytes(StandardCharsets.UTF_8));
        } else if (key instanceof Long number) {
            bytes = Scalar.encode(number.longValue());
        } else if (key instanceof Integer number) {
            bytes = Scalar.encode(number.intValue());
        } else {
            try {
                bytes = KeyWriter.write(key, allowed.extended(), limits, provenInKeys);
            } catch (RuntimeException | LinkageError | StackOverflowError e) {
                throw explain("Cannot write a " + key.getClass().getName() + " as a key", e);
            }
            if (key instanceof PartitionAware<?>) {
                bytes = partitioned(key, bytes, depth);
            }
        }
        limits.checkKeySize(bytes.length());
        return bytes;
    }

    private Bytes partitioned(Object key, Bytes plain, int depth) {
        Object partitionKey = partitionKeyOf(key);
        if (partitionKey == null) {
            return plain;
        }
        limits.checkNesting(depth);
        Bytes bytes = PartitionedKeys.of(encodeKey(partitionKey, depth + 1).partitionHash(), plain);
        if (!provenPartitionAware.contains(key.getClass())) {
            decodeKey(bytes);
            provenPartitionAware.add(key.getClass());
        }
        partitionAwareCheck.run();
        return bytes;
    }

    /** Null if the whole key decides its partition. */
    private static @Nullable Object partitionKeyOf(Object key) {
        Object partitionKey = key instanceof PartitionAware<?> aware ? aware.getPartitionKey() : null;
        return key.equals(partitionKey) ? null : partitionKey;
    }

    /** A key that would now be encoded otherwise could be listed, but never found or removed. */
    private void checkPartition(Object key, Bytes bytes) {
        Object partitionKey = partitionKeyOf(key);
        boolean same = partitionKey == null
                ? !PartitionedKeys.isOne(bytes)
                : PartitionedKeys.isOne(bytes) && encodeKey(partitionKey).partitionHash() == bytes.partitionHash();
        if (!same) {
            throw new GridSerializationException("A key of " + key.getClass().getName()
                    + " reads back with another partition key than it was written with. getPartitionKey must depend"
                    + " only on the key's fields that are not transient, and a class must not start or cease to be"
                    + " PartitionAware while a map holds its keys");
        }
    }

    public <T> T decodeKey(Bytes bytes) {
        try {
            if (tagOf(bytes) == Tag.WHOLE_STRING) {
                return (T) Scalar.wholeString(bytes);
            }
            In in = new In(PartitionedKeys.plain(bytes));
            Object key = finish(new KeyReader(in, allowed.extended(), limits).read(), in);
            if (PartitionedKeys.isOne(bytes) || key instanceof PartitionAware<?>) {
                checkPartition(key, bytes);
            }
            return (T) key;
        } catch (ReflectiveOperationException | RuntimeException | LinkageError | StackOverflowError e) {
            throw explain("Cannot read the key", e);
        }
    }

    public Bytes encodeValue(Object value) {
        return encode(Objects.requireNonNull(value, "value"), false);
    }

    public <T> T decodeValue(Bytes bytes) {
        return (T) decode(bytes, false, false, null);
    }

    /** As {@link #decodeValue(Bytes)}, for one of many values in a row. */
    public <T> T decodeValue(Bytes bytes, @Nullable HeldReader held) {
        Object flat = held == null ? null : held.readFlat(bytes, allowed.loader());
        return (T) (flat != null ? flat : decode(bytes, false, false, held));
    }

    /**
     * As {@link #decodeValue}, but refuses bytes that hold a field, at any depth, for which this member's version of the
     * class has no place. Fields that the bytes lack do no harm.
     */
    public <T> T decodeValueWhole(Bytes bytes) {
        return (T) decode(bytes, false, true, null);
    }

    /** A processor, predicate, aggregator or the like: an object of an allowed class, or a serializable lambda. */
    public Bytes encodeFunction(Object function) {
        return encode(Objects.requireNonNull(function, "function"), true);
    }

    public <T> T decodeFunction(Bytes bytes) {
        return (T) decode(bytes, true, false, null);
    }

    /** As {@link #decodeFunction}, with the refusal of {@link #decodeValueWhole}. */
    public <T> T decodeFunctionWhole(Bytes bytes) {
        return (T) decode(bytes, true, true, null);
    }

    /** Never throws. */
    public Bytes encodeFailure(Throwable failure) {
        return failures.write(failure);
    }

    /** The exception as itself where this member has its class, or else a GridException with its text. Never throws. */
    public Throwable decodeFailure(Bytes bytes) {
        return failures.read(bytes);
    }

    private Bytes encode(Object value, boolean function) {
        Bytes bytes;
        try {
            Serializer<Object> custom = hasSerializers ? allowed.serializerFor(value.getClass()) : null;
            bytes = custom != null ? encodeCustom(custom, value) : encodeStandard(value, function);
        } catch (RuntimeException | LinkageError | StackOverflowError e) {
            throw explain("Cannot write a " + value.getClass().getName(), e);
        }
        limits.checkValueSize(bytes.length());
        return bytes;
    }

    private Bytes encodeStandard(Object value, boolean function) {
        if (value instanceof byte[] array) {
            limits.checkValueSize(array.length + 1L);
            return Scalar.whole(Tag.WHOLE_BYTES, array);
        }
        if (value instanceof String text) {
            limits.checkValueSize(text.length() + 1L);
            if (Scalar.isWellFormed(text)) {
                return Scalar.whole(Tag.WHOLE_STRING, text.getBytes(StandardCharsets.UTF_8));
            }
        }
        if (value instanceof JsonValue json) {
            limits.checkJsonNesting(json.getValue());
        }
        Scalar scalar = Scalar.of(value.getClass());
        if (scalar == null) {
            return graphs().write(value, function);
        }
        limits.checkValueSize(Scalar.leastSize(value));
        return encodeScalar(scalar, value);
    }

    private static Bytes encodeScalar(Scalar scalar, Object value) {
        Out out = new Out(24);
        scalar.write(value, out);
        return out.toBytes();
    }

    private Bytes encodeCustom(Serializer<Object> serializer, Object value) {
        byte[] content = Objects.requireNonNull(serializer.write(value), "its serializer returned null");
        limits.checkValueSize(content.length);
        if (!provenSerializers.contains(value.getClass())) {
            new StandIn(serializer.type(), serializer::write, bytes -> serializer.read((byte[]) bytes))
                    .unpack(content.clone());
            provenSerializers.add(value.getClass());
        }
        String type = serializer.type().getName();
        return new Out(content.length + type.length() + 16)
                .writeByte(Tag.CUSTOM)
                .writeString(type)
                .writeBytes(Bytes.of(content))
                .toBytes();
    }

    private Object decode(Bytes bytes, boolean function, boolean whole, @Nullable HeldReader held) {
        try {
            return switch (tagOf(bytes)) {
                case Tag.FORY -> graphs().read(bytes, Format.BASIC, function, whole, held);
                case Tag.FORY_EXTENDED -> graphs().read(bytes, Format.EXTENDED, function, whole, held);
                case Tag.WHOLE_STRING -> Scalar.wholeString(bytes);
                case Tag.WHOLE_BYTES ->
                    Arrays.copyOfRange(bytes.array(), bytes.offset() + 1, bytes.offset() + bytes.length());
                case Tag.LZ4 -> decode(CompressedValues.decompress(bytes), function, whole, held);
                default -> decodeTagged(new In(bytes));
            };
        } catch (RuntimeException | LinkageError | StackOverflowError e) {
            throw explain("Cannot read the value", e);
        }
    }

    private Object decodeTagged(In in) {
        int tag = in.readByte();
        return finish(
                tag == Tag.CUSTOM
                        ? allowed.serializerNamed(in.readString())
                                .read(in.readBytes().toArray())
                        : Scalar.read(tag, in),
                in);
    }

    private static int tagOf(Bytes bytes) {
        return bytes.length() == 0 ? -1 : bytes.array()[bytes.offset()];
    }

    private static Object finish(@Nullable Object decoded, In in) {
        if (decoded == null || in.hasMore()) {
            throw new In.MalformedException("The bytes are not exactly one object");
        }
        return decoded;
    }

    /** Two threads may each make one; either will do. */
    private ObjectGraphs graphs() {
        ObjectGraphs known = graphs;
        if (known == null) {
            warmUp();
            known = hasSerializers || allowed.loader() != Codec.class.getClassLoader()
                    ? new ObjectGraphs(allowed, limits)
                    : ObjectGraphs.shared(packages, limits);
            graphs = known;
        }
        return known;
    }

    private GridSerializationException explain(String action, Throwable failure) {
        if (failure instanceof GridSerializationException clear) {
            return clear;
        }
        if (failure instanceof StackOverflowError) {
            return new GridSerializationException(
                    limits.tooDeep().getMessage() + ", if the thread's stack (-Xss) holds them");
        }
        Throwable cause = failure instanceof InvocationTargetException && failure.getCause() != null
                ? failure.getCause()
                : failure;
        return new GridSerializationException(action + ": " + cause, cause);
    }
}
