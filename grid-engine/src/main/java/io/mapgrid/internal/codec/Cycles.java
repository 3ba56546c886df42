package io.mapgrid.internal.codec;

import java.util.AbstractCollection;
import java.util.AbstractMap;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.fory.Fory;
import org.apache.fory.context.RefReader;
import org.apache.fory.memory.MemoryBuffer;
import org.apache.fory.serializer.JavaSerializer;
import org.jspecify.annotations.Nullable;

/**
 * Mends the sets and maps of a value that has cycles. An element that leads back to an object which is still being read
 * is hashed or compared too early: it lands in the wrong place, or is taken for another. Such collections are filled
 * again once all objects are whole. One Fory reader passes its references through this; public, since the code that
 * Fory generates names this class.
 */
public final class Cycles implements RefReader {

    /** Their elements are noted as they are read. */
    static final List<Class<?>> REFILLED = List.of(
            HashSet.class,
            LinkedHashSet.class,
            TreeSet.class,
            HashMap.class,
            LinkedHashMap.class,
            TreeMap.class,
            ConcurrentHashMap.class);

    /** A hash may depend on another collection that is mended later. */
    private static final int ROUNDS = 8;

    private final RefReader references;
    private final List<Filling> fillings = new ArrayList<>();

    /** By the id of each object of this value, whether it has been read to its end. */
    private boolean[] finished = new boolean[64];

    private boolean cyclic;

    Cycles(RefReader references) {
        this.references = references;
    }

    /** Whether a reference to an object of this class, or one from it, comes out right while a cycle is being read. */
    static boolean isSafe(Class<?> type) {
        if (type.isArray() || type == ArrayList.class || type == LinkedList.class || REFILLED.contains(type)) {
            return true;
        }
        Shape shape = Shape.of(type);
        return shape.isComplete()
                && !type.isRecord()
                && !Parts.isContainer(type)
                && !shape.writesItself()
                && StandIn.ofFirstRelease(type) == null
                && JavaSerializer.getReadResolveMethod(type) == null;
    }

    /** True too if that cannot be told, because a hash goes round the cycle without end. */
    static boolean findsItsElements(Object container) {
        try {
            if (container instanceof Map<?, ?> map) {
                return map.keySet().stream().allMatch(map::containsKey);
            }
            return !(container instanceof Set<?> set) || set.stream().allMatch(set::contains);
        } catch (StackOverflowError endless) {
            return true;
        }
    }

    /** What a serializer is to add the elements to, in place of the set. */
    Collection<@Nullable Object> filling(Collection<@Nullable Object> set) {
        return new SetFilling(set);
    }

    Map<@Nullable Object, @Nullable Object> filling(Map<@Nullable Object, @Nullable Object> map) {
        return new MapFilling(map);
    }

    /** The collection behind the result of {@code filling}. */
    static Object filled(Object filling) {
        return ((Filling) filling).target();
    }

    /** After each read, whether it failed or not. */
    void finish(boolean read) {
        try {
            boolean changed = read && cyclic;
            for (int round = 0; changed && round < ROUNDS; round++) {
                changed = false;
                for (int i = fillings.size() - 1; i >= 0; i--) {
                    changed |= mend(fillings.get(i), round == 0);
                }
            }
            // Until the others were mended, two of its elements may have looked equal.
            for (int i = 0; read && i < fillings.size(); i++) {
                if (fillings.get(i).hasDropped()) {
                    fillings.get(i).refill();
                }
            }
        } finally {
            if (cyclic) {
                fillings.clear();
                cyclic = false;
            }
            if (finished.length > 4096) {
                finished = new boolean[64];
            }
        }
    }

    private static boolean mend(Filling filling, boolean first) {
        boolean broken = (first && filling.hasDropped()) || !findsItsElements(filling.target());
        if (broken) {
            filling.refill();
        }
        return broken;
    }

    private interface Filling {
        Object target();

        /** Whether an element could not be added, or was taken for another. */
        boolean hasDropped();

        void refill();
    }

    private final class SetFilling extends AbstractCollection<@Nullable Object> implements Filling {
        private final Collection<@Nullable Object> set;
        private @Nullable List<@Nullable Object> elements;
        private boolean dropped;

        SetFilling(Collection<@Nullable Object> set) {
            this.set = set;
        }

        @Override
        public boolean add(@Nullable Object element) {
            if (!cyclic) {
                return set.add(element);
            }
            if (elements == null) {
                elements = new ArrayList<>(set);
                fillings.add(this);
            }
            elements.add(element);
            // Added at once as well, since a constructor or readObject may look at the set before the end.
            try {
                dropped |= !set.add(element);
            } catch (RuntimeException halfRead) {
                dropped = true;
            }
            return true;
        }

        @Override
        public void refill() {
            List<@Nullable Object> all = Objects.requireNonNull(elements);
            set.clear();
            all.forEach(set::add);
            dropped = set.size() < all.size();
        }

        @Override
        public Object target() {
            return set;
        }

        @Override
        public boolean hasDropped() {
            return dropped;
        }

        @Override
        public Iterator<@Nullable Object> iterator() {
            return set.iterator();
        }

        @Override
        public int size() {
            return set.size();
        }
    }

    private final class MapFilling extends AbstractMap<@Nullable Object, @Nullable Object> implements Filling {
        private final Map<@Nullable Object, @Nullable Object> map;
        private @Nullable List<Entry<@Nullable Object, @Nullable Object>> entries;
        private boolean dropped;

        MapFilling(Map<@Nullable Object, @Nullable Object> map) {
            this.map = map;
        }

        @Override
        public @Nullable Object put(@Nullable Object key, @Nullable Object value) {
            if (!cyclic || (entries == null && key instanceof String)) {
                return map.put(key, value);
            }
            if (entries == null) {
                List<Entry<@Nullable Object, @Nullable Object>> earlier = new ArrayList<>();
                map.forEach((known, held) -> earlier.add(new SimpleImmutableEntry<>(known, held)));
                entries = earlier;
                fillings.add(this);
            }
            entries.add(new SimpleImmutableEntry<>(key, value));
            try {
                map.put(key, value);
                dropped = map.size() < entries.size();
            } catch (RuntimeException halfRead) {
                dropped = true;
            }
            return null;
        }

        @Override
        public void refill() {
            List<Entry<@Nullable Object, @Nullable Object>> all = Objects.requireNonNull(entries);
            map.clear();
            all.forEach(entry -> map.put(entry.getKey(), entry.getValue()));
            dropped = map.size() < all.size();
        }

        @Override
        public Object target() {
            return map;
        }

        @Override
        public boolean hasDropped() {
            return dropped;
        }

        @Override
        public Set<Entry<@Nullable Object, @Nullable Object>> entrySet() {
            return map.entrySet();
        }
    }

    @Override
    public byte readRefOrNull(MemoryBuffer buffer) {
        int start = buffer.readerIndex();
        byte flag = references.readRefOrNull(buffer);
        if (flag == Fory.REF_FLAG) {
            noteReference(buffer, start);
        }
        return flag;
    }

    @Override
    public int tryPreserveRefId(MemoryBuffer buffer) {
        int start = buffer.readerIndex();
        int id = references.tryPreserveRefId(buffer);
        if (id == Fory.REF_FLAG) {
            noteReference(buffer, start);
        }
        return begin(id);
    }

    private void noteReference(MemoryBuffer buffer, int start) {
        buffer.readerIndex(start + 1);
        int id = buffer.readVarUInt32Small14();
        cyclic |= id >= finished.length || !finished[id];
    }

    private int begin(int id) {
        if (id >= finished.length) {
            finished = Arrays.copyOf(finished, 2 * id);
        }
        if (id >= 0) {
            finished[id] = false;
        }
        return id;
    }

    @Override
    public int preserveRefId() {
        return begin(references.preserveRefId());
    }

    @Override
    public void setReadRef(int id, @Nullable Object object) {
        references.setReadRef(id, object);
        if (id >= 0 && id < finished.length) {
            finished[id] = true;
        }
    }

    @Override
    public int preserveRefId(int id) {
        return references.preserveRefId(id);
    }

    @Override
    public int lastPreservedRefId() {
        return references.lastPreservedRefId();
    }

    @Override
    public boolean hasPreservedRefId() {
        return references.hasPreservedRefId();
    }

    @Override
    public void reference(Object object) {
        references.reference(object);
    }

    @Override
    public Object getReadRef(int id) {
        return references.getReadRef(id);
    }

    @Override
    public Object getReadRef() {
        return references.getReadRef();
    }

    @Override
    public void reset() {
        references.reset();
    }
}
