package io.mapgrid.internal.codec;

import io.mapgrid.GridSerializationException;
import java.io.Externalizable;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.lang.invoke.MethodHandle;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The state of a class as reflection sees it. */
final class Shape {

    private static final ClassCache<Shape> SHAPES = new ClassCache<>(Shape::new);

    private final Class<?> type;
    private final List<Field> fields;
    private final List<Field> transients;
    private final boolean writesItself;
    private final boolean definesEquals;
    private final boolean complete;
    private final boolean frozen;
    private volatile @Nullable Constructor<?> constructor;

    private Shape(Class<?> type) {
        List<Field> found = new ArrayList<>();
        List<Field> skipped = new ArrayList<>();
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
                if (open) {
                    (Modifier.isTransient(modifiers) ? skipped : found).add(field);
                }
            }
        }
        found.sort(Comparator.comparing(Field::getName));
        skipped.sort(Comparator.comparing(Field::getName));
        this.type = type;
        this.transients = List.copyOf(skipped);
        this.writesItself = Externalizable.class.isAssignableFrom(type)
                || declares(type, "writeObject", ObjectOutputStream.class)
                || declares(type, "readObject", ObjectInputStream.class)
                || declares(type, "writeReplace");
        this.definesEquals = declares(type, "equals", Object.class);
        this.fields = List.copyOf(found);
        this.complete = allOpen && !isJdk(type);
        this.frozen = complete && allFinal;
    }

    private static boolean declares(Class<?> type, String method, Class<?>... parameters) {
        for (Class<?> layer = type; layer != null && !isJdk(layer); layer = layer.getSuperclass()) {
            try {
                if (layer.getDeclaredMethod(method, parameters) != null) {
                    return true;
                }
            } catch (NoSuchMethodException | LinkageError notHere) {
                // A superclass may.
            }
        }
        return false;
    }

    static Shape of(Class<?> type) {
        return SHAPES.get(type);
    }

    static boolean isJdk(Class<?> type) {
        ClassLoader loader = type.getClassLoader();
        return loader == null || loader == ClassLoader.getPlatformClassLoader();
    }

    /** The JDK's collection that this class of another library extends, if that one holds the elements. */
    static @Nullable Class<?> jdkCollectionUnder(Class<?> type) {
        Class<?> base = type;
        while (base != null && !isJdk(base)) {
            base = base.getSuperclass();
        }
        boolean holds = base != null
                && base != type
                && !Modifier.isAbstract(base.getModifiers())
                && (Collection.class.isAssignableFrom(base) || Map.class.isAssignableFrom(base));
        return holds ? base : null;
    }

    /** The readable fields that are neither static nor transient, by name; a subclass's before one that it hides. */
    List<Field> fields() {
        return fields;
    }

    /** The readable transient fields, in the same order. */
    List<Field> transients() {
        return transients;
    }

    /** Whether a class outside the JDK decides what Java serialization writes or reads of it. */
    boolean writesItself() {
        return writesItself;
    }

    /** Whether its {@code equals} is not one of the JDK's. */
    boolean definesEquals() {
        return definesEquals;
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
        if (type.isRecord()) {
            RecordComponent[] components = type.getRecordComponents();
            @Nullable Object[] arguments = new Object[components.length];
            for (int i = 0; i < components.length; i++) {
                arguments[i] = values[indexOf(components[i].getName())];
            }
            return constructor().newInstance(arguments);
        }
        Object instance = allocate();
        fill(instance, values);
        return Kotlin.resolve(instance);
    }

    /** An instance with empty fields, of a class that is no record. A JDK collection that it extends is set up. */
    Object allocate() throws ReflectiveOperationException {
        return constructor().newInstance();
    }

    void fill(Object instance, @Nullable Object[] values) throws IllegalAccessException {
        for (int i = 0; i < values.length; i++) {
            fields.get(i).set(instance, values[i]);
        }
    }

    private Constructor<?> constructor() throws ReflectiveOperationException {
        Constructor<?> known = constructor;
        if (known == null) {
            Class<?> base = Objects.requireNonNullElse(jdkCollectionUnder(type), Object.class);
            known = type.isRecord() ? canonicalConstructor() : borrow(type, base.getConstructor());
            constructor = known;
        }
        return known;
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
