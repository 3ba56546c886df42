package io.mapgrid.internal.codec;

import io.mapgrid.GridSerializationException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Stand-ins for Guava's collections and value types. A view comes back as a collection of its own. */
final class GuavaForms {

    private static final String COLLECT = "com.google.common.collect.";

    private interface Maker {
        StandIn of(Class<?> type);
    }

    /** By the name of a public supertype. The first that fits a class counts. */
    private static final Map<String, Maker> MAKERS = new LinkedHashMap<>();

    private static final Map<String, String> MADE_FOR = Map.of(
            "BiMap", "HashBiMap",
            "SortedMultiset", "TreeMultiset",
            "Multiset", "LinkedHashMultiset",
            "SortedSetMultimap", "TreeMultimap",
            "SetMultimap", "LinkedHashMultimap",
            "ListMultimap", "LinkedListMultimap",
            "Multimap", "LinkedListMultimap",
            "Table", "HashBasedTable",
            "RangeSet", "TreeRangeSet",
            "RangeMap", "TreeRangeMap");

    static {
        collect("ImmutableSortedSet", type -> copied(type, GuavaForms::elements, "copyOfSorted"));
        collect("ImmutableSortedMap", type -> copied(type, GuavaForms::entries, "copyOfSorted"));
        collect("ImmutableSortedMultiset", type -> multiset(type, "TreeMultiset"));
        collect("ImmutableMultiset", type -> multiset(type, "LinkedHashMultiset"));
        collect("ImmutableSet ImmutableList", type -> copied(type, GuavaForms::elements, "copyOf"));
        collect("ImmutableBiMap ImmutableMap", type -> copied(type, GuavaForms::entries, "copyOf"));
        collect(
                "ImmutableCollection",
                type -> new StandIn(
                        type,
                        GuavaForms::elements,
                        items -> Reflect.call(named(type, "ImmutableList"), "copyOf", items)));
        collect(
                "HashBiMap BiMap",
                type -> new StandIn(
                        type, GuavaForms::entries, map -> Reflect.call(named(type, "HashBiMap"), "create", map)));
        collect("HashMultiset ConcurrentHashMultiset", type -> multiset(type, type.getSimpleName()));
        collect("TreeMultiset SortedMultiset", type -> multiset(type, "TreeMultiset"));
        collect("LinkedHashMultiset Multiset", type -> multiset(type, "LinkedHashMultiset"));
        collect("ArrayListMultimap HashMultimap", type -> multimap(type, type.getSimpleName()));
        collect("TreeMultimap SortedSetMultimap", type -> multimap(type, "TreeMultimap"));
        collect("ImmutableSetMultimap LinkedHashMultimap SetMultimap", type -> multimap(type, "LinkedHashMultimap"));
        collect(
                "ImmutableListMultimap LinkedListMultimap ListMultimap Multimap",
                type -> multimap(type, "LinkedListMultimap"));
        collect("TreeBasedTable ImmutableTable HashBasedTable Table", GuavaForms::table);
        collect("Range", type -> new StandIn(type, GuavaForms::bounds, parts -> rangeOf(type, (Object[]) parts)));
        collect(
                "ImmutableRangeSet TreeRangeSet RangeSet",
                type -> new StandIn(
                        type,
                        set -> new ArrayList<>((Set<?>) Reflect.call(set, "asRanges")),
                        ranges -> finish(type, Reflect.call(named(type, "TreeRangeSet"), "create", ranges))));
        collect("ImmutableRangeMap TreeRangeMap RangeMap", GuavaForms::rangeMap);
        collect("EvictingQueue", GuavaForms::evictingQueue);
        MAKERS.put(
                "com.google.common.base.Optional",
                type -> new StandIn(
                        type,
                        optional -> new Object[] {Reflect.callNullable(optional, "orNull")},
                        parts -> Reflect.call(type, "fromNullable", (Object[]) parts)));
        MAKERS.put("com.google.common.hash.HashCode", type -> converted(type, "asBytes", "fromBytes"));
        MAKERS.put("com.google.common.net.MediaType", type -> converted(type, "toString", "parse"));
        MAKERS.put("com.google.common.net.InternetDomainName", type -> converted(type, "toString", "from"));
        for (String element : List.of("Int", "Long", "Double")) {
            MAKERS.put(
                    "com.google.common.primitives.Immutable" + element + "Array",
                    type -> converted(type, "toArray", "copyOf"));
        }
    }

    private GuavaForms() {}

    private static void collect(String names, Maker maker) {
        Pattern.compile(" ").splitAsStream(names).forEach(name -> MAKERS.put(COLLECT + name, maker));
    }

    static @Nullable StandIn of(Class<?> type) {
        for (Map.Entry<String, Maker> maker : MAKERS.entrySet()) {
            Class<?> known = Reflect.supertype(type, maker.getKey());
            if (known != null) {
                return maker.getValue().of(known.isInterface() ? madeFor(known) : known);
            }
        }
        return null;
    }

    /** What stands in for an interface is named as the class that comes back, so that it is the same key again. */
    private static Class<?> madeFor(Class<?> face) {
        try {
            return named(face, Objects.requireNonNull(MADE_FOR.get(face.getSimpleName())));
        } catch (ClassNotFoundException e) {
            throw new GridSerializationException("This release of Guava has no class for " + face.getName(), e);
        }
    }

    private static Class<?> named(Class<?> neighbour, String name) throws ClassNotFoundException {
        return Reflect.beside(neighbour, COLLECT + name);
    }

    private static StandIn converted(Class<?> type, String to, String from) {
        return new StandIn(type, value -> Reflect.call(value, to), plain -> Reflect.call(type, from, plain));
    }

    /** A key's collection arrives without its order. */
    private static StandIn copied(Class<?> type, StandIn.Conversion packer, String factory) {
        return new StandIn(type, packer, plain -> {
            boolean sorted = plain instanceof SortedSet || plain instanceof SortedMap;
            return Reflect.call(type, sorted ? factory : "copyOf", plain);
        });
    }

    /** Makes the immutable type of the mutable one that was filled. */
    private static Object finish(Class<?> type, Object filled) throws ReflectiveOperationException {
        return type.isInstance(filled)
                ? filled
                : Reflect.call(type, type.getName().contains("Sorted") ? "copyOfSorted" : "copyOf", filled);
    }

    private static Object elements(Object collection) {
        return collection instanceof SortedSet<?> sorted
                ? new TreeSet<>(sorted)
                : new ArrayList<>((Collection<?>) collection);
    }

    private static Object entries(Object map) {
        return map instanceof SortedMap<?, ?> sorted ? new TreeMap<>(sorted) : new LinkedHashMap<>((Map<?, ?>) map);
    }

    /** The comparators that a sorted collection is created with, and its rows, each the arguments of one call. */
    private static StandIn filled(
            Class<?> type, String made, List<String> comparators, StandIn.Conversion rows, String add) {
        StandIn.Conversion packer = value -> {
            List<Object> order = new ArrayList<>();
            for (String comparator : made.startsWith("Tree") ? comparators : List.<String>of()) {
                order.add(comparatorOf(type, value, comparator));
            }
            return new Object[] {order, rows.apply(value)};
        };
        StandIn.Conversion unpacker = packed -> {
            Object[] parts = (Object[]) packed;
            Object filled = Reflect.call(named(type, made), "create", ((List<?>) parts[0]).toArray());
            for (Object row : (Collection<?>) parts[1]) {
                Reflect.callNullable(filled, add, ((List<?>) row).toArray());
            }
            return finish(type, filled);
        };
        return new StandIn(type, packer, unpacker).inKeys(value -> {
            Object[] parts = (Object[]) packer.apply(value);
            boolean listed = Reflect.supertype(value.getClass(), COLLECT + "ListMultimap") != null;
            return new Object[] {parts[0], listed ? sortedByKey(value) : new HashSet<>((List<?>) parts[1])};
        });
    }

    private static Object comparatorOf(Class<?> type, Object value, String method) throws ReflectiveOperationException {
        boolean keysOnly =
                method.equals("keyComparator") && Reflect.supertype(value.getClass(), COLLECT + "TreeMultimap") == null;
        Object comparator = keysOnly
                ? Reflect.call(value, "keySet") instanceof SortedSet<?> keys ? keys.comparator() : null
                : Reflect.callNullable(value, method);
        return comparator != null ? comparator : Reflect.call(named(type, "Ordering"), "natural");
    }

    /** Equal list multimaps agree on the order of each key's values, and not on that of the keys. */
    private static Object sortedByKey(Object multimap) throws ReflectiveOperationException {
        Set<List<?>> groups = new HashSet<>();
        ((Map<?, ?>) Reflect.call(multimap, "asMap"))
                .forEach((key, values) -> groups.add(Arrays.asList(key, new ArrayList<>((Collection<?>) values))));
        return groups;
    }

    private static Object rows(Object items, String... getters) throws ReflectiveOperationException {
        List<Object> rows = new ArrayList<>();
        for (Object item : (Collection<?>) items) {
            List<@Nullable Object> row = new ArrayList<>(getters.length);
            for (String getter : getters) {
                row.add(Reflect.callNullable(item, getter));
            }
            rows.add(row);
        }
        return rows;
    }

    private static StandIn multiset(Class<?> type, String made) {
        return filled(
                type,
                made,
                List.of("comparator"),
                multiset -> rows(Reflect.call(multiset, "entrySet"), "getElement", "getCount"),
                "add");
    }

    private static StandIn multimap(Class<?> type, String made) {
        StandIn.Conversion rows = multimap -> ((Collection<?>) Reflect.call(multimap, "entries"))
                .stream()
                        .map(entry -> (Map.Entry<?, ?>) entry)
                        .map(entry -> Arrays.asList(entry.getKey(), Arrays.asList(new Object[] {entry.getValue()})))
                        .collect(Collectors.toCollection(ArrayList::new));
        return filled(type, made, List.of("keyComparator", "valueComparator"), rows, "putAll");
    }

    private static StandIn table(Class<?> type) {
        return filled(
                type,
                type.getSimpleName().startsWith("Tree") ? "TreeBasedTable" : "HashBasedTable",
                List.of("rowComparator", "columnComparator"),
                table -> rows(Reflect.call(table, "cellSet"), "getRowKey", "getColumnKey", "getValue"),
                "put");
    }

    private static StandIn rangeMap(Class<?> type) {
        return new StandIn(
                type, map -> new LinkedHashMap<>((Map<?, ?>) Reflect.call(map, "asMapOfRanges")), entries -> {
                    Object map = Reflect.call(named(type, "TreeRangeMap"), "create");
                    for (Map.Entry<?, ?> entry : ((Map<?, ?>) entries).entrySet()) {
                        Reflect.callNullable(map, "put", entry.getKey(), entry.getValue());
                    }
                    return finish(type, map);
                });
    }

    private static StandIn evictingQueue(Class<?> type) {
        return new StandIn(
                type, queue -> new Object[] {elements(queue), Reflect.call(queue, "remainingCapacity")}, packed -> {
                    Object[] parts = (Object[]) packed;
                    Object queue = Reflect.call(type, "create", ((List<?>) parts[0]).size() + (Integer) parts[1]);
                    Reflect.call(queue, "addAll", parts[0]);
                    return queue;
                });
    }

    /** The end point and the type of each bound, or two nulls where there is none. */
    private static Object bounds(Object range) throws ReflectiveOperationException {
        @Nullable Object[] parts = new Object[4];
        if ((Boolean) Reflect.call(range, "hasLowerBound")) {
            parts[0] = Reflect.call(range, "lowerEndpoint");
            parts[1] = Reflect.call(range, "lowerBoundType");
        }
        if ((Boolean) Reflect.call(range, "hasUpperBound")) {
            parts[2] = Reflect.call(range, "upperEndpoint");
            parts[3] = Reflect.call(range, "upperBoundType");
        }
        return parts;
    }

    private static Object rangeOf(Class<?> type, Object[] parts) throws ReflectiveOperationException {
        if (parts[0] == null) {
            return parts[2] == null ? Reflect.call(type, "all") : Reflect.call(type, "upTo", parts[2], parts[3]);
        }
        return parts[2] == null ? Reflect.call(type, "downTo", parts[0], parts[1]) : Reflect.call(type, "range", parts);
    }
}
