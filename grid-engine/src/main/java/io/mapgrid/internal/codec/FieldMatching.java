package io.mapgrid.internal.codec;

import static java.util.stream.Collectors.groupingBy;

import io.mapgrid.GridSerializationException;
import java.io.ObjectStreamClass;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.fory.meta.FieldInfo;
import org.apache.fory.meta.FieldTypes;
import org.apache.fory.meta.FieldTypes.ArrayFieldType;
import org.apache.fory.meta.FieldTypes.CollectionFieldType;
import org.apache.fory.meta.FieldTypes.EnumFieldType;
import org.apache.fory.meta.FieldTypes.FieldType;
import org.apache.fory.meta.FieldTypes.ObjectFieldType;
import org.apache.fory.meta.FieldTypes.RegisteredFieldType;
import org.apache.fory.resolver.ClassResolver;
import org.apache.fory.resolver.TypeResolver;
import org.apache.fory.serializer.JavaSerializer;
import org.jspecify.annotations.Nullable;

/** The rules by which the fields of another version of a class are paired with this member's. */
final class FieldMatching {

    private FieldMatching() {}

    /**
     * The written fields, each as declared by the class that has it here. Fory pairs fields by their declaring class as
     * well as their name, and skips the rest.
     *
     * @param written the fields of the other version, a superclass's first
     * @param local the fields of this version, in the same order
     */
    static List<FieldInfo> relocate(Class<?> type, List<FieldInfo> written, List<FieldInfo> local) {
        Map<String, List<FieldInfo>> theirs = written.stream().collect(groupingBy(FieldInfo::getFieldName));
        Map<String, List<FieldInfo>> ours = local.stream().collect(groupingBy(FieldInfo::getFieldName));
        List<FieldInfo> relocated = new ArrayList<>();
        for (FieldInfo field : written) {
            String name = field.getFieldName();
            List<FieldInfo> from = theirs.getOrDefault(name, List.of());
            List<FieldInfo> to = ours.get(name);
            if (to == null || field.hasFieldId()) {
                relocated.add(field);
            } else if (canPair(from, to)) {
                relocated.add(new FieldInfo(to.get(from.indexOf(field)).getDefinedClass(), name, field.getFieldType()));
            } else {
                throw new GridSerializationException("Cannot read the value: the field '" + name + "' of "
                        + type.getName() + " was declared by " + owners(from) + " and is now declared by " + owners(to)
                        + ". One hides another, so it is not clear which holds the value");
            }
        }
        return relocated;
    }

    /** Fields of one name lie in the bytes in the order of their classes' names, so that order must not change. */
    private static boolean canPair(List<FieldInfo> written, List<FieldInfo> local) {
        List<String> from = owners(written);
        List<String> to = owners(local);
        if (from.size() != to.size()) {
            return false;
        }
        for (int i = 0; i < from.size(); i++) {
            if (to.contains(from.get(i)) && !to.get(i).equals(from.get(i))) {
                return false;
            }
            for (int j = 0; j < i; j++) {
                if ((from.get(j).compareTo(from.get(i)) < 0) != (to.get(j).compareTo(to.get(i)) < 0)) {
                    return false;
                }
            }
        }
        return true;
    }

    private static List<String> owners(List<FieldInfo> fields) {
        return fields.stream().map(FieldInfo::getDefinedClass).toList();
    }

    /** The field of the class, or of a superclass, that Fory will read the written one into. */
    static @Nullable Field counterpart(FieldInfo written, Class<?> type) {
        for (Field field : Shape.of(type).fields()) {
            if (field.getName().equals(written.getFieldName())
                    && field.getDeclaringClass().getName().equals(written.getDefinedClass())) {
                return field;
            }
        }
        return null;
    }

    /** Whether a field with no counterpart is read all the same: as one of the JDK's, or by {@code readObject}. */
    static boolean isReadIndirectly(FieldInfo written, Class<?> type) {
        Class<?> owner = type;
        while (owner != null && !owner.getName().equals(written.getDefinedClass())) {
            owner = owner.getSuperclass();
        }
        if (owner == null || Shape.isJdk(owner)) {
            return owner != null;
        }
        ObjectStreamClass stream =
                JavaSerializer.getReadRefMethod(owner, false) == null ? null : ObjectStreamClass.lookup(owner);
        return stream != null && stream.getField(written.getFieldName()) != null;
    }

    /** Refuses the changes of type that Fory would not notice: it would take the bytes of one type for another's. */
    static void checkType(FieldInfo written, Field field, TypeResolver types) {
        if (!fits(written.getFieldType(), field, types)) {
            throw new GridSerializationException("Cannot read the value: the field "
                    + field.getDeclaringClass().getName() + "." + field.getName() + " was not written as a "
                    + field.getGenericType().getTypeName() + ", since the field's type has changed");
        }
    }

    private static boolean fits(FieldType written, Field field, TypeResolver types) {
        Class<?> type = field.getType();
        if (written instanceof RegisteredFieldType) {
            // Fory converts such a type or refuses, except that it takes a char's bits for a reference, which crashes
            // the JVM, and a reference's for a char. A record's constructor converts for itself.
            return (written.getTypeId() == ClassResolver.PRIMITIVE_CHAR_ID) == (type == char.class)
                    || field.getDeclaringClass().isRecord();
        }
        FieldType local = FieldTypes.buildFieldType(types, field);
        if (written.getClass() == local.getClass()) {
            return true;
        }
        if (written instanceof EnumFieldType) {
            return type == String.class;
        }
        boolean readsClassName = (local instanceof ObjectFieldType || local instanceof RegisteredFieldType)
                && !types.isMonomorphic(type);
        return readsClassName && hasClassNames(written);
    }

    private static boolean hasClassNames(FieldType written) {
        if (written instanceof CollectionFieldType collection) {
            return hasClassNames(collection.getElementType());
        }
        if (written instanceof ArrayFieldType array) {
            return hasClassNames(array.getComponentType());
        }
        return written instanceof ObjectFieldType || written.getTypeId() == ClassResolver.EMPTY_OBJECT_ID;
    }
}
