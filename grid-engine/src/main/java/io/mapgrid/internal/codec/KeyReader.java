package io.mapgrid.internal.codec;

import io.mapgrid.GridSerializationException;
import java.lang.reflect.Array;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.WildcardType;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import org.jspecify.annotations.Nullable;

/**
 * Reads what {@link KeyWriter} wrote. The bytes do not say which class a collection had, so it gets the one that its
 * field declares.
 */
final class KeyReader {

    private static final List<Class<?>> LISTS = List.of(ArrayList.class, LinkedList.class);
    private static final List<Class<?>> SETS = List.of(LinkedHashSet.class, TreeSet.class);
    private static final List<Class<?>> MAPS =
            List.of(LinkedHashMap.class, TreeMap.class, ConcurrentHashMap.class, ConcurrentSkipListMap.class);

    private final AllowedTypes allowed;
    private final Limits limits;
    private final In in;
    private int standIns;

    KeyReader(In in, AllowedTypes allowed, Limits limits) {
        this.in = in;
        this.allowed = allowed;
        this.limits = limits;
    }

    @Nullable
    Object read() throws ReflectiveOperationException {
        return read(Object.class, 1);
    }

    private @Nullable Object read(Type declared, int depth) throws ReflectiveOperationException {
        int tag = in.readByte();
        return switch (tag) {
            case Tag.NULL -> null;
            case Tag.ENUM -> readEnum();
            case Tag.CLASS -> {
                Class<?> type = allowed.load(in.readString());
                allowed.requireMention(type);
                yield type;
            }
            case Tag.LIST, Tag.SET -> readCollection(tag, declared, below(depth));
            case Tag.MAP -> readMap(declared, below(depth));
            case Tag.OPTIONAL -> Optional.ofNullable(read(argument(declared, 0), below(depth)));
            case Tag.ARRAY -> readArray(below(depth));
            case Tag.FIELDS, Tag.FIELDS_AND_MORE -> readFields(tag == Tag.FIELDS_AND_MORE, below(depth));
            case Tag.STAND_IN -> readStandIn(declared, below(depth));
            default -> Scalar.read(tag, in);
        };
    }

    private int below(int depth) {
        limits.checkNesting(depth);
        return depth + 1;
    }

    private Class<?> readType() {
        Class<?> type = allowed.load(in.readString());
        allowed.require(type);
        return type;
    }

    private Object readEnum() {
        Class<?> type = readType();
        String name = in.readString();
        for (Object constant : Objects.requireNonNullElse(type.getEnumConstants(), new Object[0])) {
            if (((Enum<?>) constant).name().equals(name)) {
                return constant;
            }
        }
        throw new GridSerializationException(type.getName() + " has no constant " + name);
    }

    /** The list grows as items arrive, so a false count allocates nothing. */
    private List<@Nullable Object> readItems(Type declared, int depth) throws ReflectiveOperationException {
        List<@Nullable Object> items = new ArrayList<>();
        for (int left = in.readInt(); left > 0; left--) {
            items.add(read(declared, depth));
        }
        return items;
    }

    @SuppressWarnings({"unchecked", "rawtypes"})
    private Object readCollection(int tag, Type declared, int depth) throws ReflectiveOperationException {
        Type element = argument(declared, 0);
        List<@Nullable Object> items = readItems(element, depth);
        if (raw(declared) == EnumSet.class) {
            EnumSet constants = EnumSet.noneOf((Class) raw(element));
            constants.addAll(items);
            return constants;
        }
        return convert(
                tag == Tag.LIST ? items : new LinkedHashSet<>(items), raw(declared), tag == Tag.LIST ? LISTS : SETS);
    }

    @SuppressWarnings({"unchecked", "rawtypes"})
    private Object readMap(Type declared, int depth) throws ReflectiveOperationException {
        Map<@Nullable Object, @Nullable Object> map =
                raw(declared) == EnumMap.class ? new EnumMap(raw(argument(declared, 0))) : new LinkedHashMap<>();
        Type values = argument(declared, 1);
        for (int left = in.readInt(); left > 0; left--) {
            map.put(read(argument(declared, 0), depth), read(values, depth));
        }
        return convert(map, raw(declared), MAPS);
    }

    /** A collection of the declared class with the elements of the plain one. */
    private Object convert(Object plain, Class<?> declared, List<Class<?>> usual) throws ReflectiveOperationException {
        if (declared.isInstance(plain)) {
            return plain;
        }
        StandIn form = allowed.libraryFormOf(declared);
        if (form != null && declared.isAssignableFrom(form.type())) {
            return form.unpack(plain);
        }
        Object made = create(declared, usual);
        try {
            return addAll(made, plain);
        } catch (ClassCastException noNaturalOrder) {
            // The comparator is not in the bytes, so any order that tells the elements apart must do.
            Comparator<Object> byBytes =
                    Comparator.comparing(element -> KeyWriter.write(element, allowed, limits, new HashSet<>()));
            return addAll(Reflect.create(made.getClass(), byBytes), plain);
        }
    }

    @SuppressWarnings("unchecked")
    private static Object addAll(Object collection, Object plain) {
        if (plain instanceof Map<?, ?> map) {
            ((Map<Object, Object>) collection).putAll(map);
        } else {
            ((Collection<Object>) collection).addAll((Collection<?>) plain);
        }
        return collection;
    }

    private Object create(Class<?> declared, List<Class<?>> usual) throws ReflectiveOperationException {
        for (Class<?> type : usual) {
            if (declared.isAssignableFrom(type)) {
                return type.getConstructor().newInstance();
            }
        }
        if (Modifier.isAbstract(declared.getModifiers())
                || !(Collection.class.isAssignableFrom(declared) || Map.class.isAssignableFrom(declared))) {
            throw new GridSerializationException("Cannot make a " + declared.getName() + " of a collection in a key");
        }
        allowed.require(declared);
        try {
            Constructor<?> constructor = declared.getDeclaredConstructor();
            constructor.trySetAccessible();
            return constructor.newInstance();
        } catch (NoSuchMethodException e) {
            if (Shape.jdkCollectionUnder(declared) == null) {
                throw e;
            }
            return Shape.of(declared).allocate();
        }
    }

    private Object readArray(int depth) throws ReflectiveOperationException {
        Class<?> component = allowed.load(in.readString());
        allowed.require(component.arrayType());
        List<@Nullable Object> items = readItems(component, depth);
        Object array = Array.newInstance(component, items.size());
        for (int i = 0; i < items.size(); i++) {
            Array.set(array, i, items.get(i));
        }
        return array;
    }

    private Object readFields(boolean more, int depth) throws ReflectiveOperationException {
        Class<?> type = readType();
        Shape shape = Shape.of(type);
        List<Field> fields = shape.fields();
        int count = in.readInt();
        boolean open = shape.isComplete() || (more && !Shape.isJdk(type) && Parts.isContainer(type));
        if (count != fields.size() || !open || Modifier.isAbstract(type.getModifiers())) {
            throw new GridSerializationException("The key was written with " + count + " fields, which does not fit "
                    + type.getName() + " as this member has it. The class of a key must not change");
        }
        @Nullable Object[] values = new Object[count];
        for (int i = 0; i < count; i++) {
            values[i] = read(fields.get(i).getGenericType(), depth);
        }
        Object key = shape.create(values);
        if (more) {
            for (int left = in.readInt(); left > 0; left--) {
                Field field = shape.transients().get(in.readInt());
                field.set(key, read(field.getGenericType(), depth));
            }
            Object elements = read(Object.class, depth - 1);
            if (elements != null && Shape.jdkCollectionUnder(type) != null) {
                // Adding may change the fields, if they count or sum the elements.
                shape.fill(addAll(key, elements), values);
            }
        }
        return key;
    }

    private Object readStandIn(Type declared, int depth) throws ReflectiveOperationException {
        Class<?> type = allowed.load(in.readString());
        allowed.requireMention(type);
        StandIn standIn = StandIn.of(type, allowed.basic());
        standIn = standIn != null ? standIn : allowed.keyFormOf(type);
        // The writer may not have listed a class that this member lists.
        standIn = standIn != null ? standIn : allowed.libraryFormOf(type);
        if (standIn == null) {
            throw new GridSerializationException("This member has no Serializer for " + type.getName());
        }
        // What stands in shares the level of the object that it stands for, so stand-ins are counted apart.
        limits.checkNesting(++standIns / 2);
        Object value = standIn.unpack(Objects.requireNonNull(read(Object.class, depth - 1)));
        standIns--;
        return PlainForms.isMarker(type) && value instanceof Collection ? convert(value, raw(declared), LISTS) : value;
    }

    private static Class<?> raw(Type type) {
        if (type instanceof ParameterizedType generic) {
            return raw(generic.getRawType());
        }
        return type instanceof Class<?> plain ? plain : Object.class;
    }

    private static Type argument(Type type, int index) {
        if (type instanceof ParameterizedType generic
                && (Shape.isJdk(raw(generic)) || raw(generic).getName().startsWith("com.google.common."))
                && index < generic.getActualTypeArguments().length) {
            Type argument = generic.getActualTypeArguments()[index];
            return argument instanceof WildcardType wildcard ? wildcard.getUpperBounds()[0] : argument;
        }
        return Object.class;
    }
}
