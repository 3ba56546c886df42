package io.mapgrid.internal.codec;

import java.lang.annotation.Annotation;
import java.lang.reflect.Field;
import java.util.Arrays;
import org.apache.fory.Fory;
import org.apache.fory.builder.Generated;
import org.apache.fory.context.ReadContext;
import org.apache.fory.memory.MemoryBuffer;
import org.apache.fory.meta.TypeDef;
import org.apache.fory.resolver.TypeInfo;
import org.apache.fory.serializer.Serializer;
import org.jspecify.annotations.Nullable;

/**
 * Reads one class of record that has only primitives and strings, by calling the code that Fory generated for it. Such a
 * record has no references to track and no nested classes to look up, and Fory's care for those takes half of a read.
 * It accepts only bytes that begin exactly as did a value which the same Fory instance has read in the ordinary way.
 */
final class FlatRecordReader {

    /** Our tag, Fory's header and the root's reference flag. */
    private static final int BEFORE_TYPE = 3;

    private final ReadContext context;
    private final Serializer<?> serializer;

    /** All that comes before the fields, which includes the class's description. */
    private final byte[] start;

    private FlatRecordReader(ReadContext context, Serializer<?> serializer, byte[] start) {
        this.context = context;
        this.serializer = serializer;
        this.start = start;
    }

    /** Null unless the bytes, which the instance has just read as that class, are a flat record of this member's version. */
    static @Nullable FlatRecordReader of(Fory fory, Class<?> type, Bytes bytes) {
        if (!isFlat(type) || ClassFingerprints.isNeededFor(type)) {
            return null;
        }
        ReadContext context = fory.getReadContext();
        MemoryBuffer buffer = MemoryBuffer.fromByteArray(bytes.array(), bytes.offset(), bytes.length());
        try {
            buffer.readerIndex(BEFORE_TYPE);
            context.prepare(buffer, null, false);
            TypeInfo written = fory.getTypeResolver().readTypeInfo(context);
            TypeDef description = written.getTypeDef();
            boolean same = written.getType() == type
                    && written.getSerializer() instanceof Generated
                    && description != null
                    && Arrays.equals(
                            description.getEncoded(),
                            fory.getTypeResolver().getTypeDef(type, true).getEncoded());
            return same
                    ? new FlatRecordReader(context, written.getSerializer(), buffer.getBytes(0, buffer.readerIndex()))
                    : null;
        } finally {
            context.reset();
        }
    }

    private static boolean isFlat(Class<?> type) {
        if (!type.isRecord()) {
            return false;
        }
        for (Field field : Shape.of(type).fields()) {
            if (!field.getType().isPrimitive() && field.getType() != String.class) {
                return false;
            }
            // Fory's own annotations can turn on the tracking of references.
            for (Annotation annotation : field.getAnnotations()) {
                if (annotation.annotationType().getName().startsWith(Fory.class.getPackageName())) {
                    return false;
                }
            }
        }
        return true;
    }

    /**
     * Null if the bytes are anything else or fail to be read, so that the ordinary read explains what is wrong. Fory refers
     * to the buffer until {@link #release}.
     */
    @Nullable
    Object read(Bytes bytes, MemoryBuffer buffer) {
        int fields = bytes.offset() + start.length;
        if (bytes.length() < start.length
                || !Arrays.equals(start, 0, start.length, bytes.array(), bytes.offset(), fields)) {
            return null;
        }
        if (context.getBuffer() != buffer) {
            context.prepare(buffer, null, false);
        }
        buffer.pointTo(bytes.array(), fields, bytes.length() - start.length);
        buffer.readerIndex(0);
        try {
            Object value = serializer.read(context);
            return buffer.remaining() == 0 ? value : null;
        } catch (RuntimeException | LinkageError | StackOverflowError e) {
            return null;
        }
    }

    void release() {
        context.reset();
    }
}
