package io.mapgrid.benchmarks.differential;

import java.lang.reflect.Proxy;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Two members of one product, on loopback. The start of a map's name says which settings it has. */
abstract class Side implements AutoCloseable {

    static final int PARTITIONS = 7;
    static final String STORED = "stored";
    static final String WRITE_BEHIND = "behind";
    static final String UNCOALESCED = "uncoalesced";
    static final String EAGER = "eager";
    static final String SHORT_LIVED = "short-lived";
    static final String RESETTING = "resetting";
    static final String EXTRACTED = "extracted";

    private final Map<String, RecordingStore> stores = new ConcurrentHashMap<>();
    private final AtomicInteger maps = new AtomicInteger();

    abstract Handle map(String name, int member);

    /** The class of that simple name that has the product's static factories, or that is one of its enums. */
    abstract Class<?> type(String name);

    abstract Object json(String text);

    /** The first member's. */
    abstract Handle executor();

    /** Starts and stops a member that holds no data. Tells of each event that the first member hears meanwhile. */
    abstract void addAndRemoveMember(Consumer<String> events, Runnable afterEach);

    /** Whether the members have done with moving partitions. */
    abstract boolean isSettled();

    @Override
    public abstract void close();

    /** Both members share it, as they would a database. */
    final RecordingStore store(String map) {
        return stores.computeIfAbsent(map, name -> new RecordingStore());
    }

    final String newName(String settings) {
        return settings + "-" + maps.incrementAndGet();
    }

    /** A new map that holds the values under the keys 0, 1 and so on. */
    final Handle mapOf(Object... values) {
        return fill(map(newName("plain"), 0), values);
    }

    static Handle fill(Handle map, Object... values) {
        Map<Integer, Object> entries = new HashMap<>();
        IntStream.range(0, values.length).forEach(key -> entries.put(key, values[key]));
        map.call("putAll", entries);
        return map;
    }

    final Handle indexed(Handle map, String type, String... attributes) {
        map.call(
                "addIndex",
                Stream.concat(Stream.of(indexType(type)), Stream.of(attributes)).toArray());
        return map;
    }

    /** An {@code EntryListener} that tells of the method that is called, and of an entry's new value. */
    final Object listener(Consumer<String> events) {
        Class<?> type = type("EntryListener");
        return Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, (proxy, method, arguments) -> {
            if (method.getDeclaringClass() == Object.class) {
                return method.invoke(events, arguments);
            }
            Handle event = new Handle(method.getParameterTypes()[0], arguments[0]);
            events.accept(
                    method.getName() + (method.getName().startsWith("entry") ? " " + event.call("getValue") : ""));
            return null;
        });
    }

    final Object indexType(String name) {
        return new Handle(type("IndexType"), null).call("valueOf", name);
    }

    final Handle predicate(String factory, Object... arguments) {
        return new Handle(type("Predicates"), null).get(factory, arguments);
    }

    final Handle sql(String text) {
        return predicate("sql", text);
    }

    final Handle aggregator(String factory, Object... arguments) {
        return new Handle(type("Aggregators"), null).get(factory, arguments);
    }

    final Handle projection(String factory, Object... arguments) {
        return new Handle(type("Projections"), null).get(factory, arguments);
    }
}
