package io.mapgrid.internal.codec;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import org.apache.fory.Fory;
import org.apache.fory.context.ReadContext;
import org.apache.fory.context.WriteContext;
import org.apache.fory.resolver.TypeResolver;
import org.apache.fory.serializer.Serializer;
import org.apache.fory.serializer.collection.CollectionSerializer;
import org.apache.fory.serializer.collection.MapSerializer;
import org.jspecify.annotations.Nullable;

/** Teaches Fory the types that it would get wrong. Fory requires a collection's serializer to extend its own. */
@SuppressWarnings({"rawtypes", "unchecked"})
final class ForyForms {

    private ForyForms() {}

    static void install(Fory fory, AllowedTypes allowed) {
        TypeResolver types = fory.getTypeResolver();
        Class<?> listOfMany = List.of().getClass();
        types.registerInternalSerializer(listOfMany, new UnmodifiableList(types, listOfMany));
        fory.registerSerializerFactory((resolver, type) -> formOf(resolver, type, allowed));
    }

    private static @Nullable Serializer<?> formOf(TypeResolver types, Class<?> type, AllowedTypes allowed) {
        boolean collection = Collection.class.isAssignableFrom(type);
        boolean map = Map.class.isAssignableFrom(type);
        StandIn standIn = StandIn.of(type, allowed);
        if (standIn != null) {
            if (collection) {
                return new CollectionStandIn(types, type, standIn);
            }
            return map ? new MapStandIn(types, type, standIn) : new ObjectStandIn(types, type, standIn);
        }
        boolean view = Shape.isJdk(type) && (!Serializable.class.isAssignableFrom(type) || isRangeView(type));
        if (view || Hibernate.isCollection(type)) {
            if (collection) {
                return new PlainCollection(types, type);
            }
            return map ? new PlainMap(types, type) : null;
        }
        return null;
    }

    private static boolean isRangeView(Class<?> type) {
        Class<?> owner = type.getEnclosingClass();
        return owner != null && (SortedMap.class.isAssignableFrom(owner) || owner.getName().endsWith("ConcurrentHashMap"));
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
            return readStandIn(context, standIn);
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
            return readStandIn(context, standIn);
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
            return readStandIn(context, standIn);
        }
    }

    private static Object readStandIn(ReadContext context, StandIn standIn) {
        return standIn.unpack(context.readRef());
    }
}
