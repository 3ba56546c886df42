package io.mapgrid.internal.codec;

import io.mapgrid.GridSerializationException;
import java.io.Serializable;
import java.lang.reflect.Proxy;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.fory.Fory;
import org.apache.fory.context.ReadContext;
import org.apache.fory.context.WriteContext;
import org.apache.fory.resolver.TypeInfo;
import org.apache.fory.resolver.TypeResolver;
import org.apache.fory.serializer.ArraySerializers;
import org.apache.fory.serializer.JdkProxySerializer;
import org.apache.fory.serializer.Serializer;
import org.apache.fory.serializer.UnknownClass;
import org.apache.fory.serializer.collection.CollectionLikeSerializer;
import org.apache.fory.serializer.collection.CollectionSerializer;
import org.apache.fory.serializer.collection.MapLikeSerializer;
import org.apache.fory.serializer.collection.MapSerializer;
import org.apache.fory.type.Types;
import org.jspecify.annotations.Nullable;

/** Teaches Fory the types that it would get wrong. Fory requires a collection's serializer to extend its own. */
@SuppressWarnings({"rawtypes", "unchecked", "JdkObsolete"})
final class ForyForms {

    private ForyForms() {}

    /** @param cycles null for a writer */
    static void install(Fory fory, AllowedTypes allowed, @Nullable Cycles cycles) {
        TypeResolver types = fory.getTypeResolver();
        if (cycles != null) {
            Cycles.REFILLED.forEach(type ->
                    types.registerInternalSerializer(type, refilling(types, types.getSerializer(type), cycles)));
        }
        Class<?> listOfMany = List.of().getClass();
        types.registerInternalSerializer(listOfMany, new UnmodifiableList(types, listOfMany));
        for (Collection<?> view : List.of(
                new ArrayList<>().subList(0, 0),
                new LinkedList<>().subList(0, 0),
                Arrays.asList(1, 2).subList(0, 0),
                ConcurrentHashMap.newKeySet())) {
            // Fory would send all of the collection that lies behind the view.
            types.registerInternalSerializer(
                    view.getClass(), refilling(types, new PlainCollection(types, view.getClass()), cycles));
        }
        // Fory's forms lose the offset of an hour that a zone has twice, and a locale's script and extensions.
        for (Class<?> type : List.of(ZonedDateTime.class, Locale.class)) {
            types.registerInternalSerializer(type, new ScalarForm(types, type));
        }
        if (allowed.format() == Format.EXTENDED) {
            Class<?> anyProxy = JdkProxySerializer.ReplaceStub.class;
            types.registerInternalSerializer(anyProxy, new ProxyStandIn(types, anyProxy, allowed));
        }
        fory.registerSerializerFactory((resolver, type) -> formOf(resolver, type, allowed, cycles));
    }

    /** Has a reader return a Kotlin {@code object} in place of the copy that Fory makes. */
    static void resolveSingleton(Fory reader, TypeInfo described) {
        Serializer<?> copying = described.getSerializer();
        if (copying != null
                && !(copying instanceof Singleton)
                && Types.isStructType(described.getTypeId())
                && Kotlin.isObject(described.getType())) {
            described.setSerializer(new Singleton(reader.getTypeResolver(), copying));
        }
    }

    private static Serializer<?> refilling(TypeResolver types, Serializer<?> plain, @Nullable Cycles cycles) {
        if (cycles != null && plain instanceof MapLikeSerializer<?> map) {
            return new RefillingMap(types, map, cycles);
        }
        return cycles != null && Set.class.isAssignableFrom(plain.getType())
                ? new RefillingSet(types, (CollectionLikeSerializer) plain, cycles)
                : plain;
    }

    private static @Nullable Serializer<?> formOf(
            TypeResolver types, Class<?> type, AllowedTypes allowed, @Nullable Cycles cycles) {
        if (type.isArray() && UnknownClass.isUnknowClass(type)) {
            // The array of a removed field: Fory would store its real elements in an array of placeholders.
            return new ArraySerializers.ObjectArraySerializer(types, Object[].class);
        }
        boolean collection = Collection.class.isAssignableFrom(type);
        boolean map = Map.class.isAssignableFrom(type);
        if (allowed.format() == Format.EXTENDED && Proxy.isProxyClass(type)) {
            return new ProxyStandIn(types, type, allowed);
        }
        StandIn standIn = StandIn.of(type, allowed);
        if (standIn != null) {
            if (allowed.format() == Format.EXTENDED && standIn.type() != type && StandIn.ofFirstRelease(type) == null) {
                ForyHooks.describeAs(types, type, standIn.type());
            }
            if (collection) {
                return new CollectionStandIn(types, type, standIn);
            }
            return map ? new MapStandIn(types, type, standIn) : new ObjectStandIn(types, type, standIn);
        }
        boolean view = Shape.isJdk(type) && (!Serializable.class.isAssignableFrom(type) || isSerializableView(type));
        if (view || Hibernate.isCollection(type)) {
            if (collection) {
                return refilling(types, new PlainCollection(types, type), cycles);
            }
            return map ? refilling(types, new PlainMap(types, type), cycles) : null;
        }
        return null;
    }

    private static boolean isSerializableView(Class<?> type) {
        Class<?> owner = type.getEnclosingClass();
        return owner != null && (SortedMap.class.isAssignableFrom(owner) || owner == ConcurrentHashMap.class);
    }

    /** A view of another collection, or Hibernate's wrapper: only the elements travel. */
    private static final class PlainCollection extends CollectionSerializer {
        PlainCollection(TypeResolver types, Class<?> type) {
            super(types, type, true);
        }

        @Override
        public Collection onCollectionWrite(WriteContext context, Collection value) {
            context.getBuffer().writeVarUInt32Small7(value.size());
            if (value instanceof SortedSet<?> sorted) {
                context.writeRef(sorted.comparator());
            }
            return value;
        }

        @Override
        public Collection newCollection(ReadContext context, boolean elementsTakeBytes) {
            int size = readCollectionSize(context, context.getBuffer(), elementsTakeBytes);
            Collection plain;
            if (SortedSet.class.isAssignableFrom(type)) {
                plain = new TreeSet((Comparator) context.readRef());
            } else if (type == ConcurrentHashMap.KeySetView.class) {
                plain = ConcurrentHashMap.newKeySet();
            } else {
                plain = Set.class.isAssignableFrom(type) ? new LinkedHashSet() : new ArrayList();
            }
            setNumElements(size);
            context.reference(plain);
            return plain;
        }
    }

    private static final class PlainMap extends MapSerializer {
        PlainMap(TypeResolver types, Class<?> type) {
            super(types, type, true);
        }

        @Override
        public Map onMapWrite(WriteContext context, Map value) {
            context.getBuffer().writeVarUInt32Small7(value.size());
            if (value instanceof SortedMap<?, ?> sorted) {
                context.writeRef(sorted.comparator());
            }
            return value;
        }

        @Override
        public Map newMap(ReadContext context, boolean entriesTakeBytes) {
            int size = readMapSize(context, context.getBuffer(), entriesTakeBytes);
            Map plain = SortedMap.class.isAssignableFrom(type)
                    ? new TreeMap((Comparator) context.readRef())
                    : new LinkedHashMap();
            setNumElements(size);
            context.reference(plain);
            return plain;
        }
    }

    /** {@code Stream.toList} returns the class that {@code List.of} does, but it may hold nulls. */
    private static final class UnmodifiableList extends CollectionSerializer {
        UnmodifiableList(TypeResolver types, Class<?> type) {
            super(types, type, true);
        }

        @Override
        public Collection newCollection(ReadContext context, boolean elementsTakeBytes) {
            int size = readCollectionSize(context, context.getBuffer(), elementsTakeBytes);
            setNumElements(size);
            Collection elements = new ArrayList(size);
            context.reference(elements);
            return elements;
        }

        @Override
        public Collection onCollectionRead(Collection elements) {
            return elements.stream().toList();
        }
    }

    /** Reads as the other serializer does, and lets {@link Cycles} see the elements. */
    private static final class RefillingSet extends CollectionSerializer {
        private final CollectionLikeSerializer plain;
        private final Cycles cycles;

        RefillingSet(TypeResolver types, CollectionLikeSerializer plain, Cycles cycles) {
            super(types, plain.getType(), true);
            this.plain = plain;
            this.cycles = cycles;
        }

        @Override
        public Collection newCollection(ReadContext context, boolean elementsTakeBytes) {
            Collection set = plain.newCollection(context, elementsTakeBytes);
            setNumElements(plain.getAndClearNumElements());
            return cycles.filling(set);
        }

        @Override
        public Collection onCollectionRead(Collection filling) {
            return (Collection) Cycles.filled(filling);
        }
    }

    private static final class RefillingMap extends MapSerializer {
        private final MapLikeSerializer plain;
        private final Cycles cycles;

        RefillingMap(TypeResolver types, MapLikeSerializer plain, Cycles cycles) {
            super(types, plain.getType(), true);
            this.plain = plain;
            this.cycles = cycles;
        }

        @Override
        public Map newMap(ReadContext context, boolean entriesTakeBytes) {
            Map map = plain.newMap(context, entriesTakeBytes);
            setNumElements(plain.getAndClearNumElements());
            return cycles.filling(map);
        }

        @Override
        public Map onMapRead(Map filling) {
            return (Map) Cycles.filled(filling);
        }
    }

    private static final class Singleton extends Serializer {
        private final Serializer copying;

        Singleton(TypeResolver types, Serializer copying) {
            super(types.getConfig(), copying.getType());
            this.copying = copying;
        }

        @Override
        public void write(WriteContext context, Object value) {
            copying.write(context, value);
        }

        @Override
        public Object read(ReadContext context) {
            return Kotlin.resolve(copying.read(context));
        }
    }

    private static final class ScalarForm extends Serializer {
        private final Scalar scalar;

        ScalarForm(TypeResolver types, Class<?> type) {
            super(types.getConfig(), type, false, true);
            this.scalar = Objects.requireNonNull(Scalar.of(type));
        }

        @Override
        public void write(WriteContext context, Object value) {
            Out out = new Out();
            scalar.write(value, out);
            context.getBuffer().writeVarUInt32(out.size());
            context.getBuffer().writeBytes(out.toBytes().array(), 0, out.size());
        }

        @Override
        public Object read(ReadContext context) {
            int length = context.getBuffer().readVarUInt32();
            context.getBuffer().checkReadableBytes(length);
            In in = new In(Bytes.of(context.getBuffer().readBytes(length)));
            return type.cast(Scalar.read(in.readByte(), in));
        }
    }

    private static final class ObjectStandIn extends Serializer {
        private final StandIn standIn;

        ObjectStandIn(TypeResolver types, Class<?> type, StandIn standIn) {
            super(types.getConfig(), type);
            this.standIn = standIn;
        }

        @Override
        public void write(WriteContext context, Object value) {
            context.writeRef(standIn.pack(value));
        }

        @Override
        public Object read(ReadContext context) {
            return standIn.unpack(context.readRef());
        }
    }

    /** Fory gives all proxies one type, so the bytes say which stand-in wrote this one. */
    private static final class ProxyStandIn extends Serializer {
        private final AllowedTypes allowed;

        ProxyStandIn(TypeResolver types, Class<?> type, AllowedTypes allowed) {
            super(types.getConfig(), type);
            this.allowed = allowed;
        }

        @Override
        public void write(WriteContext context, Object value) {
            StandIn standIn = Objects.requireNonNull(StandIn.of(value.getClass(), allowed));
            context.writeRef(standIn.type().getName());
            context.writeRef(standIn.pack(value));
        }

        @Override
        public Object read(ReadContext context) {
            Class<?> named = allowed.load((String) context.readRef());
            StandIn standIn = StandIn.of(named, allowed);
            if (standIn == null) {
                throw new GridSerializationException("This member has no Serializer for " + named.getName());
            }
            return standIn.unpack(context.readRef());
        }
    }

    private static final class CollectionStandIn extends CollectionSerializer {
        private final StandIn standIn;

        CollectionStandIn(TypeResolver types, Class<?> type, StandIn standIn) {
            super(types, type, false);
            this.standIn = standIn;
        }

        @Override
        public void write(WriteContext context, Object value) {
            context.writeRef(standIn.pack(value));
        }

        @Override
        public Object read(ReadContext context) {
            return standIn.unpack(context.readRef());
        }
    }

    private static final class MapStandIn extends MapSerializer {
        private final StandIn standIn;

        MapStandIn(TypeResolver types, Class<?> type, StandIn standIn) {
            super(types, type, false);
            this.standIn = standIn;
        }

        @Override
        public void write(WriteContext context, Object value) {
            context.writeRef(standIn.pack(value));
        }

        @Override
        public Object read(ReadContext context) {
            return standIn.unpack(context.readRef());
        }
    }
}
