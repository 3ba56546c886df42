package io.mapgrid.internal.codec;

import io.mapgrid.GridSerializationException;
import java.io.Externalizable;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.zip.CRC32;
import org.apache.fory.Fory;
import org.apache.fory.collection.IdentityObjectIntMap;
import org.apache.fory.memory.MemoryBuffer;
import org.apache.fory.meta.NativeTypeDefEncoder;
import org.apache.fory.meta.TypeDef;
import org.apache.fory.resolver.ClassResolver;
import org.apache.fory.serializer.JavaSerializer;
import org.apache.fory.type.Types;
import org.jspecify.annotations.Nullable;

/**
 * Fory writes a class that has {@code readResolve} or {@code writeReplace} without the names of its fields. A value that
 * holds such classes therefore begins with a fingerprint of each, which a reader compares with its own.
 *
 * <p>Release 0.1.0 must read these bytes, and accepts none before or after Fory's. So a fingerprint is two hashes, of the
 * class's name and of its layout, and each is in Fory's terms an object that was replaced by all that follows:
 *
 * <pre>NAMED_EXT, hash, description of the carrier class, REPLACED_NEW_TYPE, NOT_NULL_VALUE_FLAG</pre>
 *
 * The hash stands in place of the description's index, which Fory ignores where a description follows.
 */
final class ClassFingerprints {

    /** The first follows our tag, Fory's header and the root's reference flag. */
    private static final int START = 3;

    /**
     * Has {@code readResolve}, is allowed everywhere and is no field's type. The class itself would not do: its
     * description would change how Fory reads the fields of that type.
     */
    private static final String CARRIER = "java.time.Ser";

    private static final byte REPLACED_NEW_TYPE = 1;

    /** Set in every hash and in no index. */
    private static final int MARK = 1 << 30;

    /** The lowest bit would tell Fory that no description follows. */
    private static final int HASH_BITS = MARK - 2;

    private static final int NONE = 0;

    private static final ClassValue<Integer> FINGERPRINTS = new ClassValue<>() {
        @Override
        protected Integer computeValue(Class<?> type) {
            boolean special = Shape.isJdk(type)
                    || type.getName().equals(AllowedTypes.NULL_VALUE)
                    || type.isHidden()
                    || Enum.class.isAssignableFrom(type)
                    || Proxy.isProxyClass(type)
                    || Hibernate.isProxy(type)
                    || Hibernate.isCollection(type);
            if (special || !ClassResolver.useReplaceResolveSerializer(type)) {
                return NONE;
            }
            return hash(layoutOf(type));
        }
    };

    private final AllowedTypes allowed;
    private final Map<Integer, Class<?>> classesByName = new ConcurrentHashMap<>();
    private volatile byte @Nullable [] carrier;

    ClassFingerprints(AllowedTypes allowed) {
        this.allowed = allowed;
    }

    static boolean isNeededFor(Class<?> type) {
        return FINGERPRINTS.get(type) != NONE;
    }

    private static int hash(String text) {
        CRC32 hash = new CRC32();
        hash.update(text.getBytes(StandardCharsets.UTF_8));
        return MARK | ((int) hash.getValue() & HASH_BITS);
    }

    /** Part of the format: a change here makes every member refuse the values of the release before. */
    private static String layoutOf(Class<?> type) {
        if (Externalizable.class.isAssignableFrom(type)) {
            return "external";
        }
        if (JavaSerializer.getReadRefMethod(type, true) != null
                || JavaSerializer.getWriteObjectMethod(type, true) != null) {
            return "stream";
        }
        List<Field> fields = Shape.of(type).fields();
        StringBuilder layout = new StringBuilder();
        for (Field field : fields) {
            boolean hides = fields.stream()
                            .filter(other -> other.getName().equals(field.getName()))
                            .count()
                    > 1;
            Class<?> held = field.getType();
            layout.append(hides ? field.getDeclaringClass().getName() + "." : "")
                    .append(field.getName())
                    .append(held.isEnum() ? " enum " : Modifier.isFinal(held.getModifiers()) ? " final " : " ")
                    .append(field.getGenericType().getTypeName())
                    .append(';');
        }
        return layout.toString();
    }

    /** Whether the class is written in Fory's form, and not in one of ours. */
    boolean appliesTo(Class<?> type) {
        return StandIn.of(type, allowed) == null;
    }

    /** Before a write: Fory refers to descriptions by their number, and those of the fingerprints will come first. */
    @SuppressWarnings({"unchecked", "rawtypes"})
    static void reserve(Fory writer, int count) {
        IdentityObjectIntMap numbers = writer.getWriteContext().getMetaWriteContext().classMap;
        for (int i = 0; i < 2 * count; i++) {
            numbers.put(new Object(), i);
        }
    }

    /** The value in the buffer, written after {@link #reserve}, with the fingerprints of these classes. */
    Bytes insert(List<Class<?>> classes, MemoryBuffer value, Fory writer) {
        MemoryBuffer out = MemoryBuffer.newHeapBuffer(value.writerIndex() + 64 * classes.size());
        out.writeBytes(value.getBytes(0, START));
        for (Class<?> type : classes) {
            for (int hash : new int[] {hash(type.getName()), FINGERPRINTS.get(type)}) {
                out.writeByte((byte) Types.NAMED_EXT);
                out.writeVarUInt32(hash);
                out.writeBytes(describeCarrier(writer));
                out.writeByte(REPLACED_NEW_TYPE);
                out.writeByte(Fory.NOT_NULL_VALUE_FLAG);
            }
        }
        out.writeBytes(value.getBytes(START, value.writerIndex() - START));
        return Bytes.of(out.getBytes(0, out.writerIndex()));
    }

    private byte[] describeCarrier(Fory writer) {
        byte[] known = carrier;
        if (known == null) {
            known = NativeTypeDefEncoder.buildTypeDefWithFieldInfos(
                            (ClassResolver) writer.getTypeResolver(), allowed.load(CARRIER), List.of())
                    .getEncoded();
            carrier = known;
        }
        return known;
    }

    /** Makes a class known to {@link #check}. Fory asks whether a class is allowed before it first reads one. */
    void learn(String className) {
        try {
            classesByName.put(hash(className), allowed.load(className));
        } catch (GridSerializationException missing) {
            // The read fails for itself, or skips the field.
        }
    }

    /** Refuses a value with a fingerprint that is not that of this member's class, as far as the classes are known. */
    void check(Bytes bytes) {
        if (bytes.length() <= START || bytes.array()[bytes.offset() + START] != Types.NAMED_EXT) {
            return;
        }
        MemoryBuffer in = MemoryBuffer.fromByteArray(bytes.array(), bytes.offset() + START, bytes.length() - START);
        for (int name = readHash(in); name != NONE; name = readHash(in)) {
            int written = readHash(in);
            Class<?> type = classesByName.get(name);
            if (type != null && written != FINGERPRINTS.get(type)) {
                throw new GridSerializationException("Cannot read the value: another version of " + type.getName()
                        + " wrote it. A class with readResolve or writeReplace is written without the names of its"
                        + " fields, so it must keep its fields and its serialization methods");
            }
        }
    }

    private static int readHash(MemoryBuffer in) {
        int hash = in.readByte() == Types.NAMED_EXT ? in.readVarUInt32() : NONE;
        if ((hash & MARK) == 0) {
            return NONE;
        }
        TypeDef.skipTypeDef(in, in.readInt64());
        in.readInt16();
        return hash;
    }
}
