package io.mapgrid.benchmarks.differential;

import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.CompletionStage;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.stream.Collectors;

/**
 * One random call.
 *
 * @param value one that no other step writes
 * @param guess one that the key may well have
 */
record Step(String name, int key, String value, String guess, Set<Integer> keys) {

    static final int KEYS = 8;

    private static final Map<String, BiFunction<Subject, Step, Object>> CALLS = new LinkedHashMap<>();

    static {
        call("get", (on, s) -> on.map.get(s.key));
        call("getAsync", (on, s) -> join(on.map.getAsync(s.key)));
        call("getAll", (on, s) -> new TreeMap<>(on.map.getAll(s.keys)));
        call("getOrDefault", (on, s) -> on.map.getOrDefault(s.key, "none"));
        call("containsKey", (on, s) -> on.map.containsKey(s.key));
        call("containsValue", (on, s) -> on.map.containsValue(s.guess));
        call("size", (on, s) -> List.of(on.map.size(), on.map.isEmpty()));
        call("keySet", (on, s) -> new TreeSet<>(on.map.keySet()));
        call("values", (on, s) -> on.map.values().stream().sorted().toList());
        call("put", (on, s) -> on.map.put(s.key, s.value));
        call("put with a TTL", (on, s) -> on.map.put(s.key, s.value, 1, HOURS));
        call("putAsync", (on, s) -> join(on.map.putAsync(s.key, s.value)));
        call("putIfAbsent", (on, s) -> on.map.putIfAbsent(s.key, s.value));
        call("tryPut", (on, s) -> on.map.tryPut(s.key, s.value, 0, SECONDS));
        run("set", (on, s) -> on.map.set(s.key, s.value));
        run("set with a TTL", (on, s) -> on.map.set(s.key, s.value, 1, HOURS));
        call("setAsync", (on, s) -> join(on.map.setAsync(s.key, s.value)));
        run("putTransient", (on, s) -> on.map.putTransient(s.key, s.value, 0, SECONDS));
        run("putAll", (on, s) -> on.map.putAll(s.entries()));
        run("setAll", (on, s) -> on.map.setAll(s.entries()));
        call("setTtl", (on, s) -> on.map.setTtl(s.key, 2, HOURS));
        call("replace", (on, s) -> on.map.replace(s.key, s.value));
        call("replace if equal", (on, s) -> on.map.replace(s.key, s.guess, s.value));
        call("remove", (on, s) -> on.map.remove(s.key));
        call("remove if equal", (on, s) -> on.map.remove(s.key, s.guess));
        call("removeAsync", (on, s) -> join(on.map.removeAsync(s.key)));
        call("tryRemove", (on, s) -> on.map.tryRemove(s.key, 0, SECONDS));
        run("delete", (on, s) -> on.map.delete(s.key));
        call("evict", (on, s) -> on.map.evict(s.key));
        run("evictAll", (on, s) -> on.map.evictAll());
        run("clear", (on, s) -> on.map.clear());
        call("compute", (on, s) -> on.map.compute(s.key, (key, old) -> s.guess.equals(old) ? null : s.value));
        call("computeIfAbsent", (on, s) -> on.map.computeIfAbsent(s.key, key -> s.value));
        call(
                "computeIfPresent",
                (on, s) -> on.map.computeIfPresent(s.key, (key, old) -> s.guess.equals(old) ? null : s.value));
        call("merge", (on, s) -> on.map.merge(s.key, s.value, (old, fresh) -> s.guess.equals(old) ? null : fresh));
        for (Edit.Kind kind : Edit.Kind.values()) {
            call("executeOnKey " + kind, (on, s) -> on.executeOnKey.apply(s.key, new Edit(kind, s.value)));
            call(
                    "executeOnKeys " + kind,
                    (on, s) -> new TreeMap<>((Map<?, ?>) on.executeOnKeys.apply(s.keys, new Edit(kind, s.value))));
        }
        call("tryLock", (on, s) -> on.map.tryLock(s.key));
        call("isLocked", (on, s) -> on.map.isLocked(s.key));
        run("unlock", (on, s) -> on.map.unlock(s.key));
        run("forceUnlock", (on, s) -> on.map.forceUnlock(s.key));
        call("put of null", (on, s) -> on.map.put(s.key, null));
        call("get of null", (on, s) -> on.map.get(null));
    }

    private static void call(String name, BiFunction<Subject, Step, Object> call) {
        CALLS.put(name, call);
    }

    private static void run(String name, BiConsumer<Subject, Step> call) {
        CALLS.put(name, (on, step) -> {
            call.accept(on, step);
            return null;
        });
    }

    static Step random(Random random, int number, Map<Integer, String> contents) {
        List<String> names = List.copyOf(CALLS.keySet());
        int key = random.nextInt(KEYS);
        return new Step(
                names.get(random.nextInt(names.size())),
                key,
                "v" + number,
                random.nextBoolean() ? contents.getOrDefault(key, "other") : "other",
                new TreeSet<>(random.ints(3, 0, KEYS).boxed().toList()));
    }

    /** The result, or the class of the exception. */
    Object applyTo(Subject subject) {
        try {
            return CALLS.get(name).apply(subject, this);
        } catch (RuntimeException e) {
            return e.getClass();
        }
    }

    private Map<Integer, String> entries() {
        return keys.stream().collect(Collectors.toMap(each -> each, each -> value));
    }

    private static Object join(CompletionStage<?> pending) {
        return pending.toCompletableFuture().join();
    }
}
