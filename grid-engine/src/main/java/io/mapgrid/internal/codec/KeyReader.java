package io.mapgrid.internal.codec;

import io.mapgrid.GridSerializationException;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.WildcardType;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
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

    private static final List<Class<?>> LISTS = List.of(ArrayList.class);
    private static final List<Class<?>> SETS = List.of(LinkedHashSet.class, TreeSet.class);
    private static final List<Class<?>> MAPS =
            List.of(LinkedHashMap.class, TreeMap.class, ConcurrentHashMap.class, ConcurrentSkipListMap.class);

    private final AllowedTypes allowed;
    private final Limits limits;
    private final In in;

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
            case Tag.FIELDS -> readFields(below(depth));
            case Tag.STAND_IN -> readStandIn(below(depth));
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
        Collection<@Nullable Object> collection = raw(declared) == EnumSet.class
                ? EnumSet.noneOf((Class) raw(element))
                : (Collection) create(raw(declared), tag == Tag.LIST ? LISTS : SETS);
        collection.addAll(readItems(element, depth));
        return collection;
    }

    @SuppressWarnings({"unchecked", "rawtypes"})
    private Object readMap(Type declared, int depth) throws ReflectiveOperationException {
        Map<@Nullable Object, @Nullable Object> map = raw(declared) == EnumMap.class
                ? new EnumMap(raw(argument(declared, 0)))
                : (Map) create(raw(declared), MAPS);
        for (int left = in.readInt(); left > 0; left--) {
            map.put(read(argument(declared, 0), depth), read(argument(declared, 1), depth));
        }
        return map;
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
        return declared.getConstructor().newInstance();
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

    private Object readFields(int depth) throws ReflectiveOperationException {
        Class<?> type = readType();
        Shape shape = Shape.of(type);
        List<Field> fields = shape.fields();
        int count = in.readInt();
        if (count != fields.size() || !shape.isComplete() || Modifier.isAbstract(type.getModifiers())) {
            throw new GridSerializationException("The key was written with " + count + " fields, which does not fit "
                    + type.getName() + " as this member has it. The class of a key must not change");
        }
        @Nullable Object[] values = new Object[count];
        for (int i = 0; i < count; i++) {
            values[i] = read(fields.get(i).getGenericType(), depth);
        }
        return shape.create(values);
    }

    private Object readStandIn(int depth) throws ReflectiveOperationException {
        Class<?> type = readType();
        StandIn standIn = StandIn.of(type, allowed);
        if (standIn == null) {
            throw new GridSerializationException("This member has no Serializer for " + type.getName());
        }
        // What stands in is an array, and shares the level of the object that it stands for.
        int tag = in.readByte();
        return standIn.unpack(tag == Tag.ARRAY ? readArray(depth) : Scalar.read(tag, in));
    }

    private static Class<?> raw(Type type) {
        if (type instanceof ParameterizedType generic) {
            return raw(generic.getRawType());
        }
        return type instanceof Class<?> plain ? plain : Object.class;
    }

    private static Type argument(Type type, int index) {
        if (type instanceof ParameterizedType generic
                && Shape.isJdk(raw(generic))
                && index < generic.getActualTypeArguments().length) {
            Type argument = generic.getActualTypeArguments()[index];
            return argument instanceof WildcardType wildcard ? wildcard.getUpperBounds()[0] : argument;
        }
        return Object.class;
    }
}
