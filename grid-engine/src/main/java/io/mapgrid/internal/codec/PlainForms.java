package io.mapgrid.internal.codec;

import java.security.Provider;
import java.util.AbstractMap;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import org.jspecify.annotations.Nullable;

/**
 * Stand-ins for collections of classes that are not allowed: their elements travel, and come back in one of the JDK's
 * collections. The bytes name a marker, so the foreign class is never made on their word.
 */
@SuppressWarnings({"serial", "JdkObsolete"})
final class PlainForms {

    /** Never instantiated. Each extends what comes back, which is what a declared type must accept. */
    static final class AList extends ArrayList<Object> {}

    static final class AQueue extends LinkedList<Object> {}

    static final class ASet extends LinkedHashSet<Object> {}

    static final class ASortedSet extends TreeSet<Object> {}

    static final class AMap extends LinkedHashMap<Object, Object> {}

    static final class ASortedMap extends TreeMap<Object, Object> {}

    static final class AConcurrentMap extends ConcurrentHashMap<Object, Object> {}

    static final class AnEntry extends AbstractMap.SimpleImmutableEntry<Object, Object> {
        AnEntry(Object key, Object value) {
            super(key, value);
        }
    }

    private PlainForms() {}

    static boolean isMarker(Class<?> type) {
        return type.getNestHost() == PlainForms.class;
    }

    /** None for a class that adds fields to one of the JDK's collections, since they would be lost. */
    static @Nullable StandIn ofForeign(Class<?> type) {
        boolean more = Shape.jdkCollectionUnder(type) != null
                && Shape.of(type).fields().stream().anyMatch(field -> !field.isSynthetic());
        return more || Provider.class.isAssignableFrom(type) ? null : of(type);
    }

    @SuppressWarnings("unchecked")
    static @Nullable StandIn of(Class<?> type) {
        if (SortedMap.class.isAssignableFrom(type)) {
            return plain(ASortedMap.class, map -> new TreeMap<>((SortedMap<Object, Object>) map));
        } else if (ConcurrentMap.class.isAssignableFrom(type)) {
            return plain(AConcurrentMap.class, map -> new ConcurrentHashMap<>((Map<?, ?>) map));
        } else if (Map.class.isAssignableFrom(type)) {
            return plain(AMap.class, map -> copyOf((Map<?, ?>) map));
        } else if (SortedSet.class.isAssignableFrom(type)) {
            return plain(ASortedSet.class, set -> new TreeSet<>((SortedSet<Object>) set));
        } else if (Set.class.isAssignableFrom(type)) {
            return plain(ASet.class, set -> whole(new LinkedHashSet<>((Set<?>) set), (Set<?>) set));
        } else if (Queue.class.isAssignableFrom(type)) {
            return plain(AQueue.class, queue -> new LinkedList<>((Collection<?>) queue));
        } else if (Collection.class.isAssignableFrom(type)) {
            return plain(AList.class, items -> new ArrayList<>((Collection<?>) items));
        } else if (Map.Entry.class.isAssignableFrom(type)) {
            return new StandIn(AnEntry.class, StandIn::pairOf, pair -> StandIn.entryOf(AnEntry.class, (Object[]) pair));
        }
        return null;
    }

    /** For a key's collection that is no list or set, and so must not come back as one. */
    static StandIn ofKey(Class<?> type) {
        return Queue.class.isAssignableFrom(type)
                ? new StandIn(
                        AQueue.class,
                        queue -> new ArrayList<>((Queue<?>) queue),
                        list -> new ArrayDeque<>((List<?>) list))
                : new StandIn(
                        AList.class,
                        items -> new ArrayList<>((Collection<?>) items),
                        list -> Collections.unmodifiableCollection((List<?>) list));
    }

    private static StandIn plain(Class<?> marker, StandIn.Conversion copy) {
        return new StandIn(marker, copy, plain -> plain);
    }

    private static Object whole(Set<?> copy, Set<?> original) {
        checkSize(copy.size(), original.size());
        return copy;
    }

    private static void checkSize(int copied, int original) {
        if (copied < original) {
            throw new IllegalArgumentException("it holds equal elements as different ones. Store them in a list");
        }
    }

    /** The rows of a query often ignore the case of their column names, and callers count on that. */
    private static Object copyOf(Map<?, ?> map) throws ReflectiveOperationException {
        Map<Object, Object> copy = new LinkedHashMap<>(map);
        checkSize(copy.size(), map.size());
        return ignoresCase(map, copy) ? SpringForms.ignoringCase(copy, map.getClass()) : copy;
    }

    private static boolean ignoresCase(Map<?, ?> map, Map<?, ?> exact) {
        boolean tried = false;
        for (Object key : exact.keySet()) {
            if (!(key instanceof String name)) {
                return false;
            }
            String upper = name.toUpperCase(Locale.ROOT);
            String other = upper.equals(name) ? name.toLowerCase(Locale.ROOT) : upper;
            if (!other.equals(name)) {
                if (exact.containsKey(other) || (!tried && !map.containsKey(other))) {
                    return false;
                }
                tried = true;
            }
        }
        return tried;
    }
}
