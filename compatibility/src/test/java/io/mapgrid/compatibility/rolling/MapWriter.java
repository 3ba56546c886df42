package io.mapgrid.compatibility.rolling;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.EntryProcessor;
import io.mapgrid.GridMap;
import io.mapgrid.compatibility.rolling.Database.Row;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;

/**
 * The only writer of one map, which therefore knows what the map must hold. Half of its writes go to new keys, so that
 * later writes do not hide a loss, and each write that returns the former value is checked at once.
 */
final class MapWriter {

    /** Adds to a revision, so a call that takes effect twice shows. */
    record Add(long amount) implements EntryProcessor<Integer, Row, Row> {
        @Override
        public Row process(Map.Entry<Integer, Row> entry) {
            Row before = entry.getValue();
            entry.setValue(new Row(entry.getKey(), (before == null ? 0 : before.revision()) + amount));
            return before;
        }
    }

    /** An acknowledged write. The revision is null for a removal. */
    record Write(int key, Long revision) implements Serializable {}

    private enum Call {
        PUT,
        SET,
        PUT_ASYNC,
        PUT_ALL,
        PROCESS,
        COMPUTE,
        REMOVE
    }

    private final String map;
    private final Random random;
    private final Map<Integer, Long> expected = new HashMap<>();
    private final List<Write> acknowledged = new CopyOnWriteArrayList<>();

    /** Writes whose caller was killed. Each may have taken effect or not, and its key is not used again. */
    private final Map<Integer, Write> inDoubt = new HashMap<>();

    private int keys;
    private long revisions;

    MapWriter(String map) {
        this.map = map;
        this.random = new Random(map.hashCode());
    }

    String map() {
        return map;
    }

    List<Write> acknowledged() {
        return List.copyOf(acknowledged);
    }

    /** Makes one write. If that throws, the write must have had no effect. */
    synchronized void write(MemberProcess member) {
        int key = keys == 0 || random.nextBoolean() ? keys++ : random.nextInt(keys);
        if (inDoubt.containsKey(key)) {
            return;
        }
        Long before = expected.get(key);
        Call drawn = Call.values()[random.nextInt(Call.values().length)];
        Call call = drawn == Call.REMOVE && before == null ? Call.PUT : drawn;
        Write write = new Write(key, call == Call.REMOVE ? null : ++revisions);
        String name = map;
        try {
            Long found = member.call(grid -> apply(grid.getMap(name), call, write, before));
            assertThat(found)
                    .as("%s[%d] before %s on %s", map, key, call, member)
                    .isEqualTo(before);
        } catch (UncheckedIOException e) {
            if (!member.wasKilled()) {
                throw e;
            }
            inDoubt.put(key, write);
            return;
        }
        expected.compute(key, (unused, old) -> write.revision());
        acknowledged.add(write);
    }

    /** Compares what is in memory, so that a store cannot stand in for a lost entry. */
    void verifyEntries(MemberProcess member) {
        String name = map;
        verify(
                "the map " + map + " on " + member,
                member.call(grid -> grid.<Integer, Row>getMap(name).entrySet().stream()
                        .collect(Collectors.toMap(
                                Map.Entry::getKey, entry -> entry.getValue().revision()))));
    }

    void verifyTable(Database database) {
        verify("the table " + map, database.revisions(map));
    }

    private synchronized void verify(String subject, Map<Integer, Long> actual) {
        Set<Integer> all = new TreeSet<>(expected.keySet());
        all.addAll(actual.keySet());
        List<String> wrong = all.stream()
                .filter(key -> !Objects.equals(actual.get(key), expected.get(key)))
                .filter(key -> !new Write(key, actual.get(key)).equals(inDoubt.get(key)))
                .map(key -> key + " is " + actual.get(key) + ", not " + expected.get(key))
                .toList();
        assertThat(wrong)
                .as("%d of %d keys in %s", wrong.size(), all.size(), subject)
                .isEmpty();
    }

    /** Runs in the member, and returns the revision that the key had. */
    private static Long apply(GridMap<Integer, Row> map, Call call, Write write, Long before) {
        int key = write.key();
        Row row = write.revision() == null ? null : new Row(key, write.revision());
        Row found = switch (call) {
            case PUT -> map.put(key, row);
            case PUT_ASYNC -> join(map.putAsync(key, row));
            case REMOVE -> map.remove(key);
            case PROCESS -> map.executeOnKey(key, new Add(row.revision() - (before == null ? 0 : before)));
            case SET -> readThen(map, key, () -> map.set(key, row));
            case PUT_ALL -> readThen(map, key, () -> map.putAll(Map.of(key, row)));
            case COMPUTE -> readThen(map, key, () -> map.compute(key, (unused, old) -> row));
        };
        return found == null ? null : found.revision();
    }

    private static Row readThen(GridMap<Integer, Row> map, int key, Runnable write) {
        Row found = map.get(key);
        write.run();
        return found;
    }

    private static Row join(CompletionStage<Row> stage) {
        try {
            return stage.toCompletableFuture().join();
        } catch (CompletionException e) {
            throw e.getCause() instanceof RuntimeException cause ? cause : e;
        }
    }
}
