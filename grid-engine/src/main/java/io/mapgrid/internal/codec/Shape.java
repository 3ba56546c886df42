package io.mapgrid.internal.codec;

import io.mapgrid.GridSerializationException;
import java.lang.invoke.MethodHandle;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The state of a class as reflection sees it. */
final class Shape {

    private static final ClassValue<Shape> SHAPES = new ClassValue<>() {
        @Override
        protected Shape computeValue(Class<?> type) {
            return new Shape(type);
        }
    };

    private final Class<?> type;
    private final List<Field> fields;
    private final boolean complete;
    private final boolean frozen;
    private volatile @Nullable Constructor<?> constructor;

    private Shape(Class<?> type) {
        List<Field> found = new ArrayList<>();
        boolean allOpen = true;
        boolean allFinal = true;
        for (Class<?> layer = type; layer != null; layer = layer.getSuperclass()) {
            for (Field field : layer.getDeclaredFields()) {
                int modifiers = field.getModifiers();
                if (Modifier.isStatic(modifiers)) {
                    continue;
                }
                // The JDK's fields differ between its releases, so they stay closed even where a flag opens them.
                boolean open = !isJdk(layer) && field.trySetAccessible();
                allOpen &= open;
                allFinal &= Modifier.isFinal(modifiers) && !Modifier.isTransient(modifiers);
                if (open && !Modifier.isTransient(modifiers)) {
                    found.add(field);
                }
            }
        }
        found.sort(Comparator.comparing(Field::getName));
        this.type = type;
        this.fields = List.copyOf(found);
        this.complete = allOpen && !isJdk(type);
        this.frozen = complete && allFinal;
    }

    static Shape of(Class<?> type) {
        return SHAPES.get(type);
    }

    static boolean isJdk(Class<?> type) {
        ClassLoader loader = type.getClassLoader();
        return loader == null || loader == ClassLoader.getPlatformClassLoader();
    }

    /** The readable fields that are neither static nor transient, by name; a subclass's before one that it hides. */
    List<Field> fields() {
        return fields;
    }

    /** Whether reflection can reach all of an instance's state. */
    boolean isComplete() {
        return complete;
    }

    /** Whether {@link #fields()} are all the fields there are, and all final. */
    boolean isFrozen() {
        return frozen;
    }

    static @Nullable Object valueOf(Field field, Object owner) {
        try {
            return field.get(owner);
        } catch (IllegalAccessException e) {
            throw new GridSerializationException("Cannot read " + field, e);
        }
    }

    /** An instance with these values in {@link #fields()}. Only a record's constructor is run. */
    Object create(@Nullable Object[] values) throws ReflectiveOperationException {
        Constructor<?> known = constructor;
        if (known == null) {
            known = type.isRecord() ? canonicalConstructor() : borrow(type, Object.class.getConstructor());
            constructor = known;
        }
        if (type.isRecord()) {
            RecordComponent[] components = type.getRecordComponents();
            @Nullable Object[] arguments = new Object[components.length];
            for (int i = 0; i < components.length; i++) {
                arguments[i] = values[indexOf(components[i].getName())];
            }
            return known.newInstance(arguments);
        }
        Object instance = known.newInstance();
        for (int i = 0; i < values.length; i++) {
            fields.get(i).set(instance, values[i]);
        }
        return instance;
    }

    /** A constructor that makes a {@code type} but runs only an ancestor's code, as Java serialization does. */
    static Constructor<?> borrow(Class<?> type, Constructor<?> ofAncestor) throws ReflectiveOperationException {
        Class<?> factory = reflectionFactory();
        return (Constructor<?>) factory.getMethod("newConstructorForSerialization", Class.class, Constructor.class)
                .invoke(factory.getMethod("getReflectionFactory").invoke(null), type, ofAncestor);
    }

    /** The class's {@code readResolve}, which may be private to the JDK. */
    static MethodHandle readResolveOf(Class<?> type) throws ReflectiveOperationException {
        Class<?> factory = reflectionFactory();
        return (MethodHandle) factory.getMethod("readResolveForSerialization", Class.class)
                .invoke(factory.getMethod("getReflectionFactory").invoke(null), type);
    }

    /** The JDK exports this class for serialization libraries, but javac warns of any mention of it. */
    private static Class<?> reflectionFactory() throws ClassNotFoundException {
        return Class.forName("sun.reflect.ReflectionFactory");
    }

    private Constructor<?> canonicalConstructor() throws NoSuchMethodException {
        Constructor<?> canonical = type.getDeclaredConstructor(Arrays.stream(type.getRecordComponents())
                .map(RecordComponent::getType)
                .toArray(Class<?>[]::new));
        canonical.setAccessible(true);
        return canonical;
    }

    private int indexOf(String name) throws NoSuchFieldException {
        for (int i = 0; i < fields.size(); i++) {
            if (fields.get(i).getName().equals(name)) {
                return i;
            }
        }
        throw new NoSuchFieldException(name);
    }
}
