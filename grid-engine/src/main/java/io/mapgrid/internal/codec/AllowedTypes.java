package io.mapgrid.internal.codec;

import io.mapgrid.GridSerializationException;
import io.mapgrid.config.Serializer;
import java.io.Serializable;
import java.lang.reflect.Modifier;
import java.net.InetAddress;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.Calendar;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TimeZone;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Which classes may be written and read in one {@link Format}, and where they are loaded from. Deciding never
 * initializes a class.
 */
final class AllowedTypes {

    static final String NULL_VALUE = "org.springframework.cache.support.NullValue";

    private static final List<String> BUILT_IN = List.of(
            "java.time",
            "java.math",
            "java.lang.Object",
            "java.lang.Class",
            "java.lang.StringBuilder",
            "java.lang.StringBuffer",
            "java.util.BitSet",
            "java.util.Comparator",
            "java.util.Map$Entry",
            "java.util.Optional",
            "java.util.regex.Pattern",
            "java.util.concurrent.atomic.AtomicBoolean",
            "java.util.concurrent.atomic.AtomicInteger",
            "java.util.concurrent.atomic.AtomicLong",
            "java.util.concurrent.atomic.AtomicReference",
            "io.mapgrid.Member",
            "io.mapgrid.query",
            "io.mapgrid.internal",
            NULL_VALUE,
            StandIn.SIMPLE_KEY,
            "org.springframework.data.domain",
            "org.springframework.data.geo",
            "org.bson.Document",
            "org.bson.types");

    private static final List<Class<?>> JDK_FAMILIES = List.of(
            Collection.class,
            Map.class,
            Map.Entry.class,
            Comparator.class,
            Enum.class,
            Calendar.class,
            TimeZone.class,
            Charset.class);

    private static final List<Class<?>> PRIMITIVES = List.of(
            boolean.class, byte.class, short.class, char.class, int.class, long.class, float.class, double.class);

    private final List<String> prefixes;
    private final List<Serializer<?>> serializers;
    private final ClassLoader loader;
    private final Map<Class<?>, Boolean> verdicts = new ConcurrentHashMap<>();
    private final Map<String, Class<?>> loaded = new ConcurrentHashMap<>();
    private final Map<Class<?>, Optional<StandIn>> forms = new ConcurrentHashMap<>();
    private final Map<Class<?>, Optional<StandIn>> keyForms = new ConcurrentHashMap<>();
    private final AllowedTypes basic;
    private final AllowedTypes extended;

    /** Those of {@link Format#BASIC}. */
    AllowedTypes(List<String> packages, List<Serializer<?>> serializers, ClassLoader loader) {
        this.prefixes = Stream.concat(
                        packages.stream().map(name -> name.replaceFirst("\\.\\*+$", "")), BUILT_IN.stream())
                .toList();
        this.serializers = serializers;
        this.loader = loader;
        this.basic = this;
        this.extended = new AllowedTypes(this, prefixes, serializers, loader);
    }

    private AllowedTypes(
            AllowedTypes basic, List<String> prefixes, List<Serializer<?>> serializers, ClassLoader loader) {
        this.prefixes = prefixes;
        this.serializers = serializers;
        this.loader = loader;
        this.basic = basic;
        this.extended = this;
    }

    @SuppressWarnings("ReferenceEquality")
    Format format() {
        return this == basic ? Format.BASIC : Format.EXTENDED;
    }

    AllowedTypes basic() {
        return basic;
    }

    AllowedTypes extended() {
        return extended;
    }

    ClassLoader loader() {
        return loader;
    }

    /** The application's serializer for exactly this class, or else its first for a supertype. */
    @SuppressWarnings("unchecked")
    @Nullable
    Serializer<Object> serializerFor(Class<?> type) {
        Serializer<?> found = null;
        for (int i = 0; i < serializers.size(); i++) {
            Serializer<?> serializer = serializers.get(i);
            if (serializer.type() == type || (found == null && serializer.type().isAssignableFrom(type))) {
                found = serializer;
            }
        }
        return (Serializer<Object>) found;
    }

    Serializer<?> serializerNamed(String typeName) {
        for (Serializer<?> serializer : serializers) {
            if (serializer.type().getName().equals(typeName)) {
                return serializer;
            }
        }
        throw new GridSerializationException(
                "A Serializer for " + typeName + " wrote these bytes, and this member has none for that type");
    }

    /** Whether objects of this class may be written, as themselves or by a stand-in. */
    boolean allows(Class<?> type) {
        return allowsFields(type) || libraryFormOf(type) != null;
    }

    /** Whether objects of this class may be written and made without one of the {@link LibraryForms}. */
    boolean allowsFields(Class<?> type) {
        Boolean known = verdicts.get(type);
        if (known == null) {
            known = decide(type);
            verdicts.put(type, known);
        }
        return known;
    }

    private boolean decide(Class<?> type) {
        if (type.isArray()) {
            return allowsMention(type.getComponentType());
        }
        return type.isPrimitive()
                || Scalar.of(type) != null
                || isListed(type.getName())
                || serializerFor(type) != null
                || Hibernate.isCollection(type)
                || (Shape.isJdk(type) && isJdkValue(type))
                || (format() == Format.EXTENDED && LibraryTypes.isData(type));
    }

    @Nullable
    StandIn libraryFormOf(Class<?> type) {
        if (format() == Format.BASIC) {
            return null;
        }
        Optional<StandIn> known = forms.get(type);
        if (known == null) {
            known = Optional.ofNullable(serializerFor(type) != null ? null : LibraryForms.of(type, this));
            forms.put(type, known);
        }
        return known.orElse(null);
    }

    /**
     * The stand-in for a part of a key that is no list, set or map. A class that the application lists keeps the form
     * of its fields that it had in release 0.1.0, unless they cache what equal objects may differ in.
     */
    @Nullable
    StandIn keyFormOf(Class<?> type) {
        Optional<StandIn> known = keyForms.get(type);
        if (known == null) {
            StandIn form = libraryFormOf(type);
            boolean plain = form == null ? Shape.isJdk(type) : PlainForms.isMarker(form.type());
            if (plain && Collection.class.isAssignableFrom(type)) {
                form = PlainForms.ofKey(type);
            } else if (plain && form != null) {
                form = StandIn.ofFirstRelease(Map.Entry.class);
            } else if (form == null) {
                form = JdkForms.ofKey(type);
            }
            boolean byFields = basic.allowsFields(type)
                    && Shape.of(type).isComplete()
                    && !PlainForms.isMarker(type)
                    && (form == null || form.type() != ProxyForms.Marker.class)
                    && ProtobufForms.of(type) == null;
            known = Optional.ofNullable(byFields ? null : form);
            keyForms.put(type, known);
        }
        return known.orElse(null);
    }

    boolean allowsLambda(Object lambda) {
        return lambda instanceof Serializable && isListed(makerOf(lambda));
    }

    static String makerOf(Object lambda) {
        String name = lambda.getClass().getName();
        return name.substring(0, Math.max(0, name.indexOf("$$Lambda")));
    }

    private static boolean isJdkValue(Class<?> type) {
        String home = type.getPackageName();
        boolean ordinary = type.isEnum()
                || home.equals("java.lang")
                || home.equals("java.util")
                || home.equals("java.util.concurrent")
                || home.equals("sun.util.calendar")
                || home.equals("sun.nio.cs");
        return ordinary && JDK_FAMILIES.stream().anyMatch(family -> family.isAssignableFrom(type));
    }

    /** Whether bytes may mention this class: as the class of an object, or as the declared type of a field. */
    boolean allowsMention(Class<?> type) {
        StandIn form = libraryFormOf(type);
        return allowsFields(type) || (form != null && form.type() == type) || isOnlyAName(type) || isParentOfForm(type);
    }

    /** A field may declare the concrete superclass of types that have a stand-in. */
    private boolean isParentOfForm(Class<?> type) {
        return format() == Format.EXTENDED && type == InetAddress.class;
    }

    /** @param writing whether the class may also be one that the bytes will not name, since it has a stand-in */
    boolean allowsMention(String name, boolean writing) {
        if (isListed(name)) {
            return true;
        }
        try {
            Class<?> type = Class.forName(name, false, loader);
            return allowsMention(type) || (writing && allows(type));
        } catch (ClassNotFoundException | LinkageError e) {
            // Nothing can be made of a missing class, and the reader's own error says that it is missing.
            return true;
        }
    }

    /** An abstract type has no instances of its own, but it can still be the maker of lambdas or enum constants. */
    private static boolean isOnlyAName(Class<?> type) {
        return Modifier.isAbstract(type.getModifiers())
                && !type.isArray()
                && !type.isEnum()
                && Arrays.stream(type.getDeclaredMethods())
                        .noneMatch(method -> method.getName().equals("$deserializeLambda$"));
    }

    boolean isListed(String className) {
        for (String prefix : prefixes) {
            if (prefix.isEmpty() ? className.indexOf('.') < 0 : isWithin(className, prefix)) {
                return true;
            }
        }
        return className.startsWith("io.mapgrid.") && className.contains(".internal.");
    }

    private static boolean isWithin(String name, String prefix) {
        return name.startsWith(prefix)
                && (name.length() == prefix.length()
                        || name.charAt(prefix.length()) == '.'
                        || name.charAt(prefix.length()) == '$');
    }

    void require(Class<?> type) {
        if (!allowsFields(type)) {
            throw refusal(type.getTypeName());
        }
    }

    /** As {@link #require}, for a class that is only named, never instantiated. */
    void requireMention(Class<?> type) {
        if (!allowsMention(type)) {
            throw refusal(type.getTypeName());
        }
    }

    /** The class of that name, not initialized and not yet checked. */
    Class<?> load(String name) {
        Class<?> known = loaded.get(name);
        if (known == null) {
            known = find(name);
            loaded.put(name, known);
        }
        return known;
    }

    private Class<?> find(String name) {
        for (Class<?> primitive : PRIMITIVES) {
            if (primitive.getName().equals(name)) {
                return primitive;
            }
        }
        try {
            return Class.forName(name, false, loader);
        } catch (ClassNotFoundException | LinkageError e) {
            throw new GridSerializationException("Class " + name + " is not on this member's class path", e);
        }
    }

    /** For a class that is met in bytes, or that a class's own {@code writeObject} brings up. See {@link Refusal}. */
    static GridSerializationException refusal(String className) {
        return new GridSerializationException("Class " + className + " is not allowed in the grid. "
                + (className.startsWith("java.")
                        ? "Leave it out, or give the class that holds it a Serializer"
                        : "Add it or its package to grid.serialization.allowed-packages"));
    }
}
