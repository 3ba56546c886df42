package io.mapgrid.internal.codec;

import io.mapgrid.GridSerializationException;
import java.lang.reflect.Field;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.apache.fory.Fory;
import org.apache.fory.memory.MemoryBuffer;
import org.apache.fory.meta.FieldInfo;
import org.apache.fory.meta.TypeDef;
import org.apache.fory.resolver.ClassResolver;
import org.apache.fory.resolver.SharedRegistry;
import org.apache.fory.resolver.TypeResolver;
import org.jspecify.annotations.Nullable;

/**
 * Looks at each description of another version of a class before the readers of one pool use it, and either fits it to
 * this member's class or refuses it. The bytes stay as Fory writes them, so every release reads them.
 */
final class ClassVersions {

    private final AllowedTypes allowed;
    private final boolean whole;
    private final Supplier<Fory> lenient;
    private final SkippedFields skipped = new SkippedFields();
    private volatile boolean metOthers;

    /** Parses descriptions that name a missing class, and reads no object. Guarded by this. */
    private @Nullable TypeResolver parser;

    ClassVersions(AllowedTypes allowed, SharedRegistry readers, boolean whole, Supplier<Fory> lenient) {
        this.whole = whole;
        this.allowed = allowed;
        this.lenient = lenient;
        ForyHooks.beforeOtherVersion(readers, this::checkVersion, whole ? ClassVersions::checkSkippedSuperclass : null);
    }

    void watch(Fory reader) {
        ForyHooks.aroundDescription(
                reader.getTypeResolver(),
                id -> fit(reader, id),
                described -> ForyForms.resolveSingleton(reader, described));
        ForyHooks.beforeSubstitution(reader.getTypeResolver(), this::checkSubstitution);
    }

    /** Whether any bytes read so far were written by another version of a class. */
    boolean hasMetOthers() {
        return metOthers;
    }

    /** Refuses a value, which has objects of these classes, if reading it left out a field that they have. */
    void checkNothingSkipped(Bytes bytes, Set<Class<?>> classes) {
        skipped.check(bytes, classes);
    }

    /** Gives Fory the description as if this member's hierarchy had written it. Fory then skips the one in the bytes. */
    private void fit(Fory reader, long id) {
        ClassResolver types = (ClassResolver) reader.getTypeResolver();
        MemoryBuffer buffer = reader.getReadContext().getBuffer();
        int start = buffer.readerIndex();
        if (start < Long.BYTES || buffer.getInt64(start - Long.BYTES) != id) {
            return;
        }
        TypeDef written = parse(types, TypeDef.readTypeDefBytes(types, buffer, id));
        buffer.readerIndex(start);
        Class<?> type = written.getFieldCount() == 0 ? null : find(written.getClassName());
        if (type == null || !isReadByItsFields(type, written)) {
            return;
        }
        TypeDef local = types.getTypeDef(type, true);
        if (Arrays.equals(written.getEncoded(), local.getEncoded())
                || written.isStructSchemaKind() != local.isStructSchemaKind()) {
            return;
        }
        List<FieldInfo> fields = FieldMatching.relocate(type, written.getFieldsInfo(), local.getFieldsInfo());
        written.getFieldsInfo().clear();
        written.getFieldsInfo().addAll(fields);
        types.cacheRemoteTypeDef(written);
    }

    private boolean isReadByItsFields(Class<?> type, TypeDef written) {
        boolean container = Collection.class.isAssignableFrom(type) || Map.class.isAssignableFrom(type);
        return (written.isStructSchemaKind() || container)
                && !Shape.isJdk(type)
                && allowed.allows(type)
                && !Hibernate.isCollection(type)
                && StandIn.of(type, allowed) == null;
    }

    private TypeDef parse(ClassResolver types, byte[] encoded) {
        try {
            return TypeDef.readTypeDefWithoutRootClass(types, encoded);
        } catch (IllegalStateException missingSuperclass) {
            synchronized (this) {
                return TypeDef.readTypeDefWithoutRootClass((ClassResolver) parser(), encoded);
            }
        }
    }

    private synchronized void checkVersion(TypeDef written) {
        // A class with a form of its own is described without fields, and so differs from what a reader expects.
        if (written.getFieldCount() == 0) {
            return;
        }
        metOthers = true;
        Class<?> type = find(written.getClassName());
        if (type != null && (Shape.isJdk(type) || StandIn.of(type, allowed) != null)) {
            return;
        }
        for (FieldInfo field : written.getFieldsInfo()) {
            Field local = type == null ? null : FieldMatching.counterpart(field, type);
            if (local != null) {
                FieldMatching.checkType(field, local, parser());
            } else if (whole && type != null && !FieldMatching.isReadIndirectly(field, type)) {
                throw noPlace(written, field);
            } else {
                skipped.add(written, field.getFieldName());
            }
        }
    }

    private static void checkSkippedSuperclass(TypeDef written) {
        if (written.getFieldCount() > 0) {
            throw noPlace(written, written.getFieldsInfo().get(0));
        }
    }

    private static GridSerializationException noPlace(TypeDef written, FieldInfo field) {
        return new GridSerializationException("Cannot read the whole value: it has the field '" + field.getFieldName()
                + "' of " + written.getClassName() + ", for which this member's version of the class has no place");
    }

    /** A field's class may be replaced by one with the same fields. Any other would come out empty. */
    private synchronized void checkSubstitution(TypeDef written, Class<?> declared) {
        metOthers = true;
        Shape shape = Shape.of(declared);
        boolean same = shape.isComplete() && shape.fields().size() == written.getFieldCount();
        for (FieldInfo field : written.getFieldsInfo()) {
            Field local = same ? FieldMatching.counterpart(field, declared) : null;
            same = local != null;
            if (local != null) {
                FieldMatching.checkType(field, local, parser());
            }
        }
        if (!same) {
            throw new GridSerializationException("Cannot read the value: a " + written.getClassName() + " is not a "
                    + declared.getName() + " and has other fields, so a field's type has changed");
        }
    }

    private synchronized TypeResolver parser() {
        if (parser == null) {
            parser = lenient.get().getTypeResolver();
        }
        return parser;
    }

    private @Nullable Class<?> find(String name) {
        try {
            return allowed.load(name);
        } catch (GridSerializationException missing) {
            return null;
        }
    }
}
